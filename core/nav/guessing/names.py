"""What the name of an object or a material says about the surface."""

import re
import unicodedata
from functools import lru_cache

# In order of precedence: "road_sidewalk" is a pavement, and "grass path" a path. A word counts as a whole,
# or with a plural's ending. One that ends in * counts anywhere, as in compounds and scripts with no spaces.
WORDS = {
    "crossing": """
        crossing crosswalk* zebra* pedcross* fussgangeruberweg* uberweg oversteek* cebra cloute
        strisce attraversamento passadeira overgangsstalle* fotgangarovergang* przejscie prechod suojatie
        переход* зебр* 横断歩道* 斑马线* 斑馬線* 人行横道* 횡단보도*
    """,
    "walk": """
        sidewalk* pavement* paving paver footpath* footway* walkway* path pathway pedestrian* promenade plaza
        kerb curb cobble* bridge pier deck boardwalk platform stair step floor gehweg* gehsteig* burgersteig*
        fussweg* bordstein* pflaster* brucke trottoir* trotoar* stoep* voetpad* brug pont acera* banqueta
        vereda bordillo puente marciapied* ponte calcada* passeio fortau* fortov* chodnik* kaldirim*
        тротуар* бордюр* мост 歩道* 人行道* 보도* 인도*
    """,
    "never": """
        water* river* canal lake pond pool sea ocean lava swamp railway* railroad* rail traintrack* wasser*
        fluss kanal teich gleis* eau riviere lac etang agua rio lago estanque acqua fiume canale gracht*
        sloot vijver vatten vann woda rzeka вода река озеро канал 水面* 河* 湖* 海* 池 川 水 線路* 물 강
    """,
    "avoid": """
        grass* lawn* turf meadow flowerbed* planter garden vegetation plantcover forest mud soil parking
        cycleway* bikelane* cyclepath gras rasen* wiese* beet wald radweg* herbe pelouse* gazon* jardin
        cesped* hierba pasto erba prato aiuola grama relva fietspad* trawa trawnik* cimen трав* газон*
        草* 芝* 잔디*
    """,
    "road": """
        road* street asphalt* tarmac carriageway* highway* motorway* freeway* lane trafficarea* strasse*
        fahrbahn* autobahn* route rue chaussee* bitume calle carretera* calzada* asfalt* strada carreggiata
        rua estrada rijbaan* straat weg vag gata droga jezdnia ulica silnice yol дорог* улиц* асфальт*
        道路* 車道* 车道* 马路* 도로* 차도*
    """,
}
NOT_GROUND = "sky skybox* skydome* skysphere* skymat* himmel ciel cielo cloud"
NO_HINT = "waterproof* watertight* waterfront* offroad* broad*"


def kind_of(name: str) -> str | None:
    if _has(name, NO_HINT):
        return None
    return next((kind for kind, words in WORDS.items() if _has(name, words)), None)


def is_sky(name: str) -> bool:
    return _has(name, NOT_GROUND)


def _has(name: str, words: str) -> bool:
    parts = re.findall(r"[^\W\d_]+", _folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    whole = {*parts, *(part.removesuffix(ending) for part in parts for ending in ("s", "es", "en"))}
    # "Side Walk" and "cross_walk" are one word, but no word may begin in the middle of one part and run on.
    runs = [first + second for first, second in zip(parts, [*parts[1:], ""], strict=False)]
    return any(
        any(word[:-1] in part for part in parts) or word[:-1] in runs if word[-1] == "*" else word in whole
        for word in _folded(words).split()
    )


@lru_cache(maxsize=64)
def _folded(text: str) -> str:
    """In lower case, and without the accents of Latin letters."""
    apart = unicodedata.normalize("NFD", text.casefold().replace("ı", "i"))  # noqa: RUF001
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", apart))
