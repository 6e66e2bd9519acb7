"""Sizes past which input is refused before anything is allocated. All are far above real use."""

PEOPLE = 1_000_000
DURATION = 86_400.0  # seconds
PERSON_SECONDS = 200_000_000  # people on stage times duration
LAPS = 1_000  # of a loop, that one journey lasts
COORDINATE = 1e8  # metres from the origin, which holds any map projection
GRID_CELLS = 30_000_000
CROSSINGS = 100_000  # of outlines with one another
TRIANGLES = 20_000_000
LIST_ITEMS = 1_000_000
NESTING = 32
SCENE_FILE_BYTES = 128 << 20
DATA_FILE_BYTES = 2 << 30
ROWS = 50_000_000  # of a tracks file or a recording
