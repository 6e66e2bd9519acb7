"""Numbers as they stand in messages."""


def counted(number: int) -> str:
    return "1 person" if number == 1 else f"{number:,} people"
