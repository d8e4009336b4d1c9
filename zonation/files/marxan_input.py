"""Marxan's input.dat: its settings, where its tables are, and which of its settings zonation doesn't follow."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from zonation.errors import file_error, some
from zonation.files.decode import read_text
from zonation.files.formats import first_bytes
from zonation.files.numbers import one_reading
from zonation.limits import MAX_PROBLEM_BYTES

_SETTING = re.compile(r"\s*([A-Z][A-Z0-9_]+)[ \t]+(\S.*?)\s*")
_SIGN = re.compile(rb"(?m)^\s*(BLM|NUMITNS|INPUTDIR|PUNAME|SPECNAME|PUVSPRNAME)[ \t]+[^\s=,;]+[ \t]*$")
_USUAL_NAMES = {"PUNAME": "pu.dat", "SPECNAME": "spec.dat", "PUVSPRNAME": "puvspr2.dat"}
_FOLLOWED = {"BLM", "CM", "INPUTDIR", "BOUNDNAME", "CONNECTIONNAME", "BLOCKDEFNAME", *_USUAL_NAMES}
_IDLE = {"VERSION", "MATRIXSPORDERNAME"}  # the second names the same amounts in another order
# Each would change Marxan's problem, unless it has this value.
_OF_THE_PROBLEM = {
    "COSTTHRESH": (0, "For a budget, add cost = { max = ... } under [constraints]."),
    "MISSLEVEL": (1, "Every target has to be met in full."),
    "ASYMMETRICCONNECTIVITY": (0, "A boundary counts the same from both sides."),
    "CONNECTIVITYIN": (0, "What counts is the reserve's edge, and not the connections inside it."),
}


def is_marxan_input(path: Path) -> bool:
    head = first_bytes(path).replace(b"\0", b"").replace(b"\r", b"\n")  # as UTF-16 has zeros
    return path.suffix.lower() != ".toml" and bool(_SIGN.search(head))


@dataclass(frozen=True)
class MarxanInput:
    path: Path
    settings: dict[str, str]

    @staticmethod
    def read(path: Path, encoding: str | None) -> "MarxanInput":
        if path.is_dir():
            raise file_error(path, f"is a folder. Name Marxan's settings in it, such as {path / 'input.dat'}.")
        lines = read_text(path, MAX_PROBLEM_BYTES, encoding)[0].replace("\u00a0", " ").splitlines()
        settings = {found[1]: found[2] for line in lines if (found := _SETTING.fullmatch(line))}  # the last one counts
        if not settings.keys() & _USUAL_NAMES.keys():
            raise file_error(path, "has no line PUNAME, so it isn't Marxan's input.dat. Name that file.")
        if "ZONESNAME" in settings:
            raise file_error(path, "is for Marxan with Zones. Only projects with one reserve can be read.")
        return MarxanInput(path, settings)

    def number(self, key: str, usual: float) -> float:
        if key not in self.settings:
            return usual
        text = self.settings[key].split()[0]
        value = one_reading(text)
        if value is None:
            raise file_error(self.path, f"{text!r} is not a plain number. Write it like 1000 or 0.05.", key)
        return value

    @property
    def blm(self) -> float:
        value = self.number("BLM", self.number("CM", 0))
        if value < 0:
            raise file_error(self.path, "is negative. Give 0 or more.", "BLM")
        return value

    def file(self, key: str) -> Path | None:
        """Projects move between computers, and from Windows, where neither case nor the kind of slash matters."""
        name = self.settings.get(key, _USUAL_NAMES.get(key))
        if name is None:
            return None
        folder = _plain(self.settings.get("INPUTDIR", "."))
        for place in (folder, Path(folder.name), Path("input"), Path()):
            if found := _in_any_case(self.path.parent, place / _plain(name)):
                return found
        missing = (folder / _plain(name)).as_posix()
        raise file_error(self.path, f"there is no file {missing}. Correct this line, or INPUTDIR.", key)

    def unfollowed(self) -> Iterator[str]:
        rest = [key for key in self.settings if key not in _FOLLOWED | _IDLE]
        for key, (usual, instead) in _OF_THE_PROBLEM.items():
            if self.number(key, usual) != usual:
                rest.remove(key)
                yield f"{self.path}: {key} {self.settings[key]} is not followed. {instead}"
        if rest:
            runs = " For NUMREPS, use --runs." * ("NUMREPS" in rest)
            yield (
                f"{self.path}: zonation has its own search and its own output, so it doesn't follow "
                f"{some(rest, len(rest))}.{runs}"
            )


def _plain(name: str) -> Path:
    return Path(name.strip('"').replace("\\", "/"))


def _in_any_case(folder: Path, path: Path) -> Path | None:
    for part in path.parts:
        if not (folder / part).exists() and folder.is_dir():
            part = next((one.name for one in sorted(folder.iterdir()) if one.name.lower() == part.lower()), part)
        folder /= part
    return folder if folder.is_file() else None
