"""The first screen, presets, and a picture of every panel."""

import bpy
from driver import api, installed

SIMULATED = installed("addon.parts").SIMULATED
library = installed("addon.presets.library")


def scenario_a_preset_makes_a_crowd_and_an_artists_own_joins_the_gallery(user):
    bpy.context.scene.frame_end = 12
    yield from user.screenshot("empty", "UI")
    yield from user.hover("passerby.draw_path(", across=0.15)
    yield from user.click(user.pointer[0], user.pointer[1] - 36)
    yield from user.screenshot("gallery")
    yield from user.click(user.pointer[0] - 150, user.pointer[1] - 80)
    yield from user.until(api.crowds, 10)
    yield from user.until_idle()
    assert user.crowd.passerby.preset in library.BUILT_IN
    api.apply_preset(user.crowd, "street")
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
        result = bpy.context.view_layer.objects.active.passerby.result
        result.tracks = bpy.data.meshes.new("Outdated")  # a notice, with its button
        yield from user.keep()
        yield from user.screenshot(engine, "UI")
        height = yield from user.scroll_sidebar("PAGE_DOWN")
        yield from user.scroll_sidebar("PAGE_UP")
        print(f"The first screen of {engine} is {height:.0f} pixels high")
        assert 500 < height <= 800


def scenario_every_panel_draws(user):
    user.unfold_all()
    with user.context():
        bpy.ops.passerby.add_crowd()
    bpy.context.scene.frame_end, user.crowd.passerby.ambient.people = 6, 3
    user.crowd.passerby.bake.kind = "empties"
    api.add_entrance(user.crowd)
    api.generate(user.crowd)
    for engine, pages in (("ambient", 8), ("flow", 3), ("teams", 3), ("audience", 2)):
        user.crowd.passerby.engine = engine
        user.area.tag_redraw()
        for page in range(pages):
            yield from user.screenshot(f"{engine}-{page}", "UI")
            yield from user.scroll_sidebar("PAGE_DOWN")
        for _ in range(pages):
            yield from user.scroll_sidebar("PAGE_UP")
