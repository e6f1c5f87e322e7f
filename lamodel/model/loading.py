"""Model files: Python programs that define `model`, or `build(...)` with defaults."""

from __future__ import annotations

import ast
import codecs
import hashlib
import inspect
import os
import re
import sys
import threading
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from importlib.util import decode_source
from numbers import Real
from pathlib import Path
from types import ModuleType

from lamodel.errors import ModelError, check_choice
from lamodel.model.model import Model

MOST_FILE_BYTES = 50_000_000
"""The size of the largest model file, in bytes."""

_RUN_LOCK = threading.RLock()
_LITERALS = {"true": True, "yes": True, "false": False, "no": False, "none": None}


def examples() -> dict[str, Path]:
    """The shipped model files by name. They are in the package, or in a checkout beside it."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "models"
    return {path.stem: path for path in sorted(folder.glob("[!_]*.py"))}


def _fingerprint(model: Model) -> str:
    """What a model says, as text to compare. The addresses of a user's own objects are left out."""
    bodies = [{**vars(body), "shape": body.shape.bounds} for body in model.bodies]
    bodies += [vars(member) for member in model.members]
    platens = [vars(platen) for platen in model.platens]
    return re.sub(r"0x[0-9a-fA-F]+", "", repr([vars(model), bodies, platens]))


def load(path: str | os.PathLike[str], /, **parameters: object) -> Model:
    """Run a model file, and return its model. The file is a program, so run only one that you trust.

    Parameters
    ----------
    path : str or path-like
        A Python file that defines `model` or `build(...)`, or the name of a shipped example.
    **parameters
        Values for the parameters of `build`, in place of its defaults.

    Returns
    -------
    Model

    Examples
    --------
    >>> la.load("strip_footing", phi=30).bodies[0].criterion.phi
    30.0
    """
    return ModelFile.read(path)(**parameters)


@dataclass(frozen=True)
class ModelFile:
    """Called like the file's `build`. It carries the file's text, so it can be sent to another process."""

    path: Path
    source: str = field(repr=False)
    values: Mapping[str, object] = field(default_factory=dict)  # in place of the defaults of `build`

    @classmethod
    def read(cls, name: str | os.PathLike[str]) -> ModelFile:
        """The file at this path; failing that, the shipped example of this name."""
        path = _find_model_file(Path(name).expanduser())
        try:
            with path.open("rb") as stream:
                data = stream.read(MOST_FILE_BYTES + 1)
        except OSError as error:
            raise ModelError(f"{path} cannot be read: {error.strerror}.") from None
        if len(data) > MOST_FILE_BYTES:
            raise ModelError(f"{path} is over {MOST_FILE_BYTES // 10**6} MB, too large for a model file.")
        file = cls(path.absolute(), _decode(data, path))
        sys.modules.pop(file._module_name, None)  # the data that it reads may have changed since its last run
        return file

    def __call__(self, **values: object) -> Model:
        values = {**self.values, **values}
        for name in values:
            self._parameter(name)
        module = self._module()
        build = getattr(module, "build", None)
        if not callable(build):
            return self._model(module.model, "`model` must be").copy()
        missing = [name for name, value in self.parameters.items() if value is inspect.Parameter.empty]
        if lacking := [name for name in missing if name not in values]:
            advice = f"Give it one, or a value with --set {lacking[0]}=..."
            raise ModelError(
                f"The parameter {lacking[0]!r} of build() has no default. {advice}", str(self.path)
            )
        with self._running():
            made = self._model(build(**values), "build() must return")
        other = getattr(module, "model", None)
        if not values and isinstance(other, Model) and _fingerprint(other) != _fingerprint(made):
            raise ModelError(
                "This file defines both `build` and a `model` that is not what build() returns, so which "
                "is meant would be a guess. Keep one, or put the second under `if __name__ == '__main__':`.",
                str(self.path),
            )
        return made

    @property
    def __signature__(self) -> inspect.Signature:
        build = getattr(self._module(), "build", None)
        return inspect.signature(build) if callable(build) else inspect.Signature()

    @property
    def parameters(self) -> dict[str, object]:
        """The parameters of `build`, with the values that they will have."""
        listed = self.__signature__.parameters.values()
        named = {p.name: p.default for p in listed if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
        return named | dict(self.values)

    @property
    def sense(self) -> str:
        """The file's `sense`, or "max"."""
        with self._running():
            return check_choice(getattr(self._module(), "sense", "max"), "`sense`", ("max", "min"))

    def run(self) -> None:
        """Run the file, unless this process has, so that its classes are defined."""
        self._module()

    def with_assignments(self, *assignments: str) -> ModelFile:
        """The same file with parameters given as text, such as "phi=30"."""
        values = dict(self.values)
        for assignment in assignments:
            name, equals, text = (part.strip() for part in assignment.partition("="))
            if not (name and equals and text):
                raise ModelError(f"A parameter is set as NAME=VALUE, such as phi=30, not as {assignment!r}.")
            values[name] = self.value(name, text)
        return replace(self, values=values)

    def value(self, name: str, text: str) -> object:
        """What this text means for a parameter. It must be of the same kind as the default."""
        default = self._parameter(name)
        try:
            value = _LITERALS[text.lower()] if text.lower() in _LITERALS else ast.literal_eval(text)
        except (ValueError, TypeError, SyntaxError):
            value = text
        if isinstance(default, str) and value is not None:
            return value if text[:1] in "'\"" else text
        if isinstance(default, bool) and value not in (True, False):
            raise ModelError(f"The parameter {name!r} is true or false, not {text!r}.")
        if isinstance(default, bool):
            return bool(value)
        if isinstance(default, Real) and (isinstance(value, bool) or not isinstance(value, Real | None)):
            raise ModelError(f"The parameter {name!r} is a number, such as {default} or 2.5e3, not {text!r}.")
        return value

    def _parameter(self, name: str) -> object:
        """The default of the parameter of this name."""
        known, listed = self.parameters, self.__signature__.parameters.values()
        if name not in known and any(p.kind is p.VAR_KEYWORD for p in listed):
            return None
        if not known:
            raise ModelError(
                f"{name!r} cannot be set, because {self.path.name} has no parameters. "
                f"Make the model in `def build({name}=...)`."
            )
        return known[check_choice(name, f"A parameter of {self.path.name}", known)]

    @property
    def _module_name(self) -> str:
        return "model_" + hashlib.sha256(os.fsencode(self.path) + self.source.encode()).hexdigest()[:16]

    def _module(self) -> ModuleType:
        """The file, run once a process. It is listed in `sys.modules`, so that its classes pickle."""
        name = self._module_name
        with self._running():
            if name not in sys.modules:
                module = sys.modules[name] = ModuleType(name)
                vars(module).update(__file__=str(self.path), __model_file__=self)
                try:
                    exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
                    if not hasattr(module, "model") and not callable(getattr(module, "build", None)):
                        raise ModelError(
                            "A model file must define `model = la.Model(...)`, or `def build(...)` that "
                            "returns one. This file defines neither."
                        )
                except BaseException:
                    del sys.modules[name]
                    raise
            return sys.modules[name]

    def _model(self, value: object, what: str) -> Model:
        if not isinstance(value, Model):
            hint = " Does it end with `return model`?" if value is None else ""
            raise ModelError(f"{what} a la.Model, not {value!r}.{hint}", str(self.path))
        return value

    @contextmanager
    def _running(self) -> Iterator[None]:
        """Let the file import its neighbours, and point any error at the file's own line."""
        with _RUN_LOCK:
            sys.path.append(str(self.path.parent))
            try:
                yield
            except (Exception, SystemExit) as error:
                if isinstance(error, ModelError) and error.where:
                    raise
                raise self._locate_error(error) from error
            finally:
                del sys.path[len(sys.path) - 1 - sys.path[::-1].index(str(self.path.parent))]

    def _locate_error(self, error: BaseException) -> ModelError:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(self.path)]
        message = f"{type(error).__name__}: {error}"
        if isinstance(error, ModelError):
            message = error.message
        elif isinstance(error, SystemExit):
            message = "The file exits here, before it has given a model."
        elif isinstance(error, SyntaxError) and error.filename == str(self.path):
            lines, message = [error.lineno], f"This is not valid Python: {error.msg}."
        elif isinstance(error, NameError) and error.name == "la":
            message += ". Begin the file with `import lamodel as la`."
        if not lines or not lines[-1]:
            return ModelError(message, str(self.path))
        text = "".join(self.source.split("\n")[lines[-1] - 1 : lines[-1]]).strip()[:200]
        return ModelError(f"{message}\n    {text}", f"{self.path}:{lines[-1]}")


def _find_model_file(path: Path) -> Path:
    shipped = examples()
    bare = len(path.parts) == 1 and not path.suffix
    for candidate in (path, Path(f"{path}.py"), shipped.get(path.name.replace("-", "_")) if bare else None):
        if candidate and os.path.exists(candidate) and not candidate.is_dir():
            return candidate
    if os.path.isdir(path):
        raise ModelError(f"{path} is a folder. Name the model file in it.")
    near = get_close_matches(path.stem, shipped, n=1)
    hint = f"Did you mean the example {near[0]!r}?" if near else "`lamodel new` lists the examples."
    raise ModelError(f"There is no file {path}, and no example of that name. {hint}")


def _decode(data: bytes, path: Path) -> str:
    """The text, by its byte-order mark or its coding line; else UTF-8, or failing that Windows-1252."""
    try:
        if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            text = data.decode("utf-32")
        elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            text = data.decode("utf-16")
        else:
            text = decode_source(data)
    except (UnicodeError, SyntaxError):
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ModelError(f"{path} is not a model file: it is not text. A model file is a Python program.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
