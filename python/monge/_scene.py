"""Scenes, and their parts."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _native, _sources, _trimesh
from ._camera import Camera
from ._mesh import Mesh
from ._notices import MongeWarning

# The options that say how a file is read, and so cannot wait until it is drawn.
FILE_OPTIONS = ("scene", "variant", "back_faces", "tessellation", "confine")

_IDENTITY = _checks.pose("pose", None)


@dataclass
class _Addition:
    node: int
    parent: int | None
    name: str
    content: "Mesh | Scene"


@dataclass
class _Recipe:
    """How to make a scene again. It grows with the scene, and not with how often that is changed."""

    # With a scene, the options that it was arranged by.
    origin: "_sources.OnDisk | _sources.Folder | _sources.InMemory | tuple[Scene, str] | None" = None
    additions: list[_Addition] = field(default_factory=list)
    removed: list[int] = field(default_factory=list)
    # From each node that was placed to its parent's space.
    transforms: dict[int, list[list[float]]] = field(default_factory=dict)
    # In the order of their last change, since a group's holds for all below it.
    visibility: dict[int, bool] = field(default_factory=dict)

    def copy(self) -> "_Recipe":
        return _Recipe(self.origin, [*self.additions], [*self.removed], {**self.transforms}, {**self.visibility})


class Scene:
    """Named parts in a tree. Moving, hiding or adding one prepares no mesh again."""

    def __init__(self, *, up: str | ArrayLike | None = None, units: str | None = None) -> None:
        """An empty scene, by default with y up and in millimetres."""
        self._recipe = _Recipe()
        self._native = _native.Scene()
        self._name = "scene"
        if up is not None or units is not None:
            vars(self).update(vars(self.arranged(up=up, units=units)))

    @classmethod
    def _of(cls, native: _native.Scene, recipe: _Recipe, name: str) -> "Scene":
        scene = cls()
        scene._native = native
        scene._recipe = recipe
        scene._name = name
        return scene

    def add(
        self, model: Any, pose: ArrayLike | None = None, name: str | None = None, *, parent: "Part | None" = None
    ) -> "Part":
        """Adds a `Mesh`, or anything that `load` takes. `pose` is 4×4, and leads to the parent's space or the world's.

        A model of several parts becomes a group, which moves them all. Its units and its up are not converted.
        """
        matrix = _checks.pose("pose", pose)
        if name is not None and not isinstance(name, str):
            raise TypeError(f"name must be a str, not {type(name).__name__}")
        if _trimesh.is_geometry(model):
            model = _trimesh.to_mesh(model)
        content = model if isinstance(model, Mesh) else as_scene(model).copy()
        own_name = f"part-{len(self._recipe.additions) + 1}" if isinstance(content, Mesh) else content._name
        addition = _Addition(0, None if parent is None else self._node_of("parent", parent), name or own_name, content)
        addition.node = self._insert(addition, matrix)
        self._recipe.additions.append(addition)
        self._recipe.transforms[addition.node] = matrix
        return Part(self, addition.node)

    def _insert(self, addition: _Addition, matrix: list[list[float]]) -> int:
        content = addition.content
        if isinstance(content, Scene):
            return self._native.add_scene(addition.parent, addition.name, content._native, matrix)
        return self._native.add(addition.parent, addition.name, content._native, matrix)

    def remove(self, part: "Part") -> None:
        """Takes a part away, with all below it. Its id is not given again."""
        node = self._node_of("part", part)
        self._native.remove(node)
        recipe = self._recipe
        recipe.removed.append(node)
        recipe.transforms.pop(node, None)
        # A mesh is let go of. An empty one keeps its id taken.
        for index in reversed(range(len(recipe.additions))):
            addition = recipe.additions[index]
            if addition.node == node and isinstance(addition.content, Mesh):
                recipe.additions[index] = _Addition(node, addition.parent, "", _NOTHING)
            if addition.node <= node:
                break

    def _node_of(self, name: str, part: "Part") -> int:
        if not isinstance(part, Part):
            raise TypeError(f"{name} must be a monge.Part, not {type(part).__name__}")
        if part._scene is not self:
            raise ValueError(f"{name} belongs to another scene")
        return part._node

    @property
    def parts(self) -> list["Part"]:
        """All that have geometry, hidden ones too, by id."""
        return [Part(self, node) for _, node, _ in self._native.parts(None)]

    def find(self, pattern: str) -> list["Part"]:
        """The parts and groups with this name or path, in which `*` stands for any text. No match is an error."""
        return [Part(self, node) for node in self._native.find(pattern)]

    @property
    def bounds(self) -> NDArray[np.float64]:
        """The least and the greatest corner of the box around what is visible."""
        return np.array(self._native.bounds())

    @property
    def up(self) -> NDArray[np.float64]:
        """The direction that named views, the environment and the ground take as up."""
        return np.array(self._native.conventions()[0])

    @property
    def units(self) -> str:
        """The name of its unit, such as "mm"."""
        return self._native.conventions()[1]

    def fit(self, projection: str = "perspective", **options: Any) -> Camera:
        """A camera that takes in the scene as it stands now. The options are the camera's, and `size`."""
        shots = self._native.shots(_checks.options({"projection": projection, **options}))
        if len(shots) > 1:
            raise ValueError("projection and the options ask for several cameras; monge.render_all takes those")
        return Camera._of(shots[0][0])

    def arranged(self, **options: Any) -> "Scene":
        """A copy with these options applied once: `section`, `hide`, `explode`, `animation`, `time`, `up` and the like."""
        text = _checks.options(options)
        return Scene._of(self._native.arranged(text), _Recipe((self.copy(), text)), self._name)

    def copy(self) -> "Scene":
        """A scene that shares the meshes, and changes by itself."""
        return Scene._of(self._native.copy(), self._recipe.copy(), self._name)

    __copy__ = copy

    def __deepcopy__(self, _: Any) -> "Scene":
        return self.copy()

    def __getstate__(self) -> tuple[_Recipe, str]:
        return self._recipe, self._name

    def __setstate__(self, state: tuple[_Recipe, str]) -> None:
        recipe, self._name = state
        self._recipe = recipe
        # The warnings were given the first time.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MongeWarning)
            if isinstance(recipe.origin, tuple):
                self._native = recipe.origin[0]._native.arranged(recipe.origin[1])
            elif isinstance(recipe.origin, (_sources.Folder, _sources.InMemory)):
                self._native = recipe.origin.load()
            else:
                self._native = _native.Scene()
        for addition in recipe.additions:
            self._insert(addition, _IDENTITY)
        for node, matrix in recipe.transforms.items():
            self._native.set_transform(node, matrix)
        for node, is_visible in recipe.visibility.items():
            self._native.set_visible(node, is_visible)
        for node in recipe.removed:
            self._native.remove(node)

    def __repr__(self) -> str:
        return f"<monge.Scene '{self._name}' of {len(self._native.parts(None))} parts>"


class Part:
    """A placed thing in a scene, or a group of them. `Scene.add`, `Scene.parts` and `Scene.find` give these."""

    def __init__(self, scene: Scene, node: int) -> None:
        self._scene = scene
        self._node = node

    @property
    def ids(self) -> list[int]:
        """The ids of all parts that it is or holds."""
        return [id for id, _, _ in self._scene._native.parts(self._node)]

    @property
    def id(self) -> int:
        """Its number in a frame's `ids`, from 1. A group of several parts has only `ids`."""
        parts = self._scene._native.parts(self._node)
        own = [id for id, node, _ in parts if node == self._node or len(parts) == 1]
        if not own:
            raise ValueError(f"'{self.name}' is a group of {len(parts)} parts, and has ids but no id")
        return own[0]

    @property
    def name(self) -> str:
        return self._scene._native.node(self._node)[0]

    @property
    def path(self) -> str:
        """The names from the top of the tree down to its own, with slashes between them."""
        return self._scene._native.node(self._node)[1]

    @property
    def pose(self) -> NDArray[np.float64]:
        """The 4×4 matrix from its own space to the world. To move it, assign a whole one."""
        matrix = np.array(self._scene._native.node(self._node)[2])
        matrix.flags.writeable = False
        return matrix

    @pose.setter
    def pose(self, pose: ArrayLike) -> None:
        native = self._scene._native
        native.set_pose(self._node, _checks.pose("pose", pose))
        self._scene._recipe.transforms[self._node] = native.node(self._node)[3]

    @property
    def visible(self) -> bool:
        """Whether any of it is drawn."""
        return any(is_visible for _, _, is_visible in self._scene._native.parts(self._node))

    @visible.setter
    def visible(self, visible: bool) -> None:
        self._scene._native.set_visible(self._node, bool(visible))
        self._scene._recipe.visibility.pop(self._node, None)
        self._scene._recipe.visibility[self._node] = bool(visible)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Part) and other._scene is self._scene and other._node == self._node

    def __hash__(self) -> int:
        return hash(self._node)

    def __repr__(self) -> str:
        return f"<monge.Part '{self.path}', ids {self.ids}>"


_NOTHING = Mesh([])


def load(model: Any, *, name: str | None = None, files: Mapping[str, bytes] | None = None, **options: Any) -> Scene:
    """A scene from a path, from a file's bytes, from an open file, from a `Mesh`, or from an object of trimesh's.

    With bytes, `name` is for messages, and `files` are those that the model refers to, by name. The options are those
    of `Scene.arranged`, and `scene`, `variant`, `back_faces`, `tessellation` and `confine`.
    """
    if hasattr(model, "read"):
        model = model.read()
        model = model.encode() if isinstance(model, str) else model
    if isinstance(model, (bytes, bytearray, memoryview)):
        beside = [(key, bytes(data)) for key, data in (files or {}).items()]
        source = _sources.InMemory([(name or "model", bytes(model)), *beside], _checks.options(options))
        return Scene._of(source.load(), _Recipe(source), Path(name or "model").stem)
    if files is not None:
        raise TypeError("files can be given only with a model's bytes")
    if isinstance(model, _checks.PATH_TYPES):
        path = Path(os.fsdecode(model))
        native = _native.Scene.load(path, _checks.options(options))
        # The copy that is pickled lies elsewhere, and holds nothing but what was allowed.
        on_disk = _sources.OnDisk(native.files(), _checks.options({**options, "confine": None}))
        return Scene._of(native, _Recipe(on_disk), name or path.stem)

    scene = Scene()
    if isinstance(model, Scene):
        scene = model.copy()
    elif _trimesh.is_scene(model):
        for node, mesh, pose in _trimesh.placed_meshes(model):
            scene.add(mesh, pose, node)
    elif isinstance(model, Mesh) or _trimesh.is_geometry(model):
        scene.add(model, name=name)
    else:
        raise TypeError(
            f"model must be a path, bytes, a Scene, a Mesh or an object of trimesh's, not {type(model).__name__}"
        )
    return scene.arranged(**options) if options else scene


def as_scene(model: Any, options: dict[str, Any] | None = None) -> Scene:
    """A scene as it is, or anything else loaded. That takes the options for files out of `options`."""
    if isinstance(model, Scene):
        return model
    given = options or {}
    return load(model, **{key: given.pop(key) for key in FILE_OPTIONS if key in given})
