"""What an update has to say to the user."""

from dataclasses import dataclass, field


class UpdateError(Exception):
    """The project cannot be updated, and stays as it is. The text is for the user."""


@dataclass
class Report:
    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    outcome: str = ""

    def change(self, subject: str, text: str) -> None:
        self.changes.append(f"{subject}: {text}")

    def warn(self, subject: str, text: str) -> None:
        line = f"{subject}: {text}"
        if line not in self.warnings:
            self.warnings.append(line)
