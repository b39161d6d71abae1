"""What each `turtles` command does. Private: the commands themselves are the interface."""

__all__: list[str] = []
