"""The first screen, presets, pickers, and a picture of every panel."""

import bpy
from driver import api, installed

SIMULATED = installed("addon.parts").SIMULATED
library = installed("addon.presets.library")


def scenario_a_preset_makes_a_crowd_and_an_artists_own_joins_the_gallery(user):
    bpy.context.scene.frame_end = 12
    yield from user.screenshot("empty", "UI")
    yield from user.click_button("passerby_gallery.preset", across=0.12)
    yield from user.screenshot("gallery")
    yield from user.press("TWO")
    yield from user.until(api.crowds, 10)
    yield from user.until_idle()
    assert user.crowd.passerby.preset == "street"
    user.crowd.passerby.bake.viewport = "light"
    yield from user.click_button("passerby.generate(")
    yield from user.until_idle()
    yield from user.move_to_viewport()
    with user.context():
        bpy.ops.passerby.save_preset("INVOKE_DEFAULT", name="Mine")
    for _ in range(2):  # the field, and then the dialog
        yield from user.settle()
        yield from user.press("RET")
    yield from user.until(library.picture_of("own:Mine").exists, 10)
    yield from user.screenshot("saved")
    yield from user.press("ESC")


def scenario_each_first_screen_fits_in_800_pixels(user):
    for engine in SIMULATED.options:
        with user.context():
            bpy.ops.passerby.add_crowd(engine=engine)
        result = api.crowds()[-1].passerby.result
        result.tracks = bpy.data.meshes.new("Outdated")  # a notice, with its button
        yield from user.keep()
        yield from user.screenshot(engine, "UI")
        height = yield from user.sidebar_height()
        print(f"The first screen of {engine} is {height:.0f} pixels high")
        assert 500 < height <= 800
