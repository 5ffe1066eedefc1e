class BarbetError(ValueError):
    """An input that cannot be used as asked. The message names the cause."""


class DimacsError(BarbetError):
    """A file that is not a formula we can read."""

    def __init__(self, source: str, line: int, cause: str) -> None:
        super().__init__(source, line, cause)
        self.source, self.line, self.cause = source, line, cause

    def __str__(self) -> str:
        return f"{self.source}: line {self.line}: {self.cause}"


class CertificateError(BarbetError):
    """A certificate that does not hold. The message names its first fault."""


class DimacsWarning(UserWarning):
    """A file or formula that was read under an assumption its author may not share."""


def or_relaxed(cause: str) -> str:
    return f"{cause}; if the file is right as it stands, give --relaxed"
