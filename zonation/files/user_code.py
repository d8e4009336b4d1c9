"""A Python file that the user has named, such as a plug-in."""

import sys
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from types import ModuleType

from zonation.errors import InputError
from zonation.files.decode import read_text
from zonation.limits import MAX_PROBLEM_BYTES


@dataclass(frozen=True)
class UserCode:
    """It holds its source, and so travels to workers that can't see the file."""

    path: str
    source: str

    @staticmethod
    def read(path: Path) -> "UserCode":
        return UserCode(str(path), read_text(path, MAX_PROBLEM_BYTES)[0])

    def run(self) -> ModuleType:
        module = ModuleType(f"zonation_plugin_{sha256(self.source.encode()).hexdigest()[:12]}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses and copies look classes up there
        folder = str(Path(self.path).resolve().parent)
        sys.path.append(folder)  # last, so that a file beside it can't hide a library
        try:
            exec(compile(self.source, self.path, "exec"), module.__dict__)
        except Exception as error:
            raise self.failure(error) from error
        finally:
            sys.path.remove(folder)
        return module

    def failure(self, error: Exception) -> InputError:
        line = getattr(error, "lineno", None)
        frame = error.__traceback__
        while frame is not None:
            if frame.tb_frame.f_code.co_filename == self.path:
                line = frame.tb_lineno
            frame = frame.tb_next
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {type(error).__name__}: {error}")
