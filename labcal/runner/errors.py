"""What ends a point or a run."""


class RunError(Exception):
    """The run ends. The message is for the technician."""


class NoAnswer(RunError):
    """An instrument did not answer as it must. Its later replies could belong to earlier commands."""


class ServerLost(RunError):
    pass


class ServerRefused(RunError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.is_conflict = status == 409


class PointFault(RunError):
    """An overload or an instrument's error. The point gets no readings from it, and may be tried again."""


class FaultWhileTyping(PointFault):
    """The source failed. What the browser stored after the point's first `good_readings` must not count."""

    def __init__(self, fault: PointFault, good_readings: int) -> None:
        super().__init__(str(fault))
        self.good_readings = good_readings


class Interrupted(BaseException):
    """Ctrl-C or termination. It is no Exception, so that nothing catches it by accident."""
