"""The shader programs of a space-time pass, compiled from `shaders/`."""

from collections.abc import Mapping
from importlib import resources
from typing import NamedTuple

import gpu

from ... import shaders

SOLIDS_A_BUFFER = 512  # at 32 bytes each they fill the 16 kB that every GPU allows a uniform buffer
QUADS = 32  # solids to an instance: with a single quad, an instance costs more than what it draws
OVERSCAN = 5  # pictures across the tubes' viewport: clipping would cut their quads into many slivers

_SAMPLERS = {"picture": "DEPTH_2D", "pointers": "FLOAT_2D", "sums": "FLOAT_2D"}


class Programs(NamedTuple):
    tubes: gpu.types.GPUShader
    tube_depths: gpu.types.GPUShader
    prisms: gpu.types.GPUShader
    label: gpu.types.GPUShader
    gather: gpu.types.GPUShader
    nearest: gpu.types.GPUShader
    deepest: gpu.types.GPUShader
    patch: gpu.types.GPUShader


def compile_programs() -> Programs:
    return Programs(
        tubes=_solids("tubes", depth=False),
        tube_depths=_solids("tubes", depth=True),
        prisms=_solids("prisms", depth=True),
        label=_label(),
        gather=_compile("gather", _points("pointers")),
        nearest=_reduction("NEAREST", "picture"),
        deepest=_reduction("DEEPEST", "picture"),
        patch=_reduction("PATCH", "sums"),
    )


def _solids(name: str, *, depth: bool) -> gpu.types.GPUShader:
    info = gpu.types.GPUShaderCreateInfo()
    info.typedef_source(f"struct Solids {{ vec4 halves[{2 * SOLIDS_A_BUFFER}]; }};")
    info.uniform_buf(0, "Solids", "solids")
    info.push_constant("INT", "count")
    info.vertex_in(0, "VEC3", "corner")
    info.define("QUADS", str(QUADS))
    info.define("OVERSCAN", str(OVERSCAN))
    if depth:
        info.define("WITH_DEPTH", "1")
        info.depth_write("ANY")
    return _compile(name, info, {"motion": "VEC4", "life": "VEC3"})


def _label() -> gpu.types.GPUShader:
    info = _reading("picture")
    info.vertex_in(0, "VEC3", "corner")
    return _compile("label", info, {})


def _reduction(rule: str, texture: str) -> gpu.types.GPUShader:
    info = _points(texture)
    info.define(rule, "1")
    info.depth_write("ANY")
    if rule != "DEEPEST":
        info.push_constant("VEC4", "wish")
    return _compile("reduce", info)


def _points(texture: str) -> gpu.types.GPUShaderCreateInfo:
    info = _reading(texture)
    info.vertex_in(0, "FLOAT", "place")
    return info


def _reading(texture: str) -> gpu.types.GPUShaderCreateInfo:
    info = gpu.types.GPUShaderCreateInfo()
    info.sampler(0, _SAMPLERS[texture], texture)
    info.fragment_out(0, "VEC4", "answer")
    return info


def _compile(
    name: str, info: gpu.types.GPUShaderCreateInfo, handed_on: Mapping[str, str] = {"found": "VEC4"}
) -> gpu.types.GPUShader:
    info.push_constant("VEC4", "grid")
    info.push_constant("VEC3", "lens")
    info.push_constant("IVEC2", "extent")
    if handed_on:
        interface = gpu.types.GPUStageInterfaceInfo(f"passerby_{name}")
        for variable, kind in handed_on.items():
            interface.flat(kind, variable)
        info.vertex_out(interface)
    camera, source = (
        resources.files(shaders).joinpath(f"{part}.glsl").read_text("utf-8") for part in ("camera", name)
    )
    info.vertex_source(f"#define VERTEX_STAGE\n{camera}{source}")
    info.fragment_source(camera + source)
    return gpu.shader.create_from_info(info)
