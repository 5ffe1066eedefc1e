"""What the page and the plots call each method, and the colour of each series."""

METHOD_NAMES = {
    "heule": "Heule's method",
    "barbet": "Barbet",
    "restore": "restore",
    "complete": "complete recovery",
}
_GREEN, _BLUE, _PURPLE, _YELLOW = "#17805f", "#1c6bb0", "#7b3fb0", "#f2c230"
_GREY, _BROWN, _RED, _BLACK, _PINK = "#b9bfc7", "#8a6d4b", "#c2302f", "#232a35", "#e0559a"
COLOURS = {
    "heule": _GREEN,
    "barbet": "#7db8ea",
    "restore": _RED,
    "complete": _YELLOW,
    "intact": _GREEN,
    "mangled": _BLUE,
    "merged": _PURPLE,
    "implied": _YELLOW,
    "absorbed": _GREY,
    "removed": _BROWN,
    "lost": _RED,
    "undecided": _BLACK,
    "strengthened": _PINK,
    "subsumed": _PURPLE,
    "substituted": _BLUE,
    "eliminated": _RED,
    "fixed": _GREY,
    "never": _GREEN,
    "given": _BLACK,
    "recovered": _GREY,
    "planted": _PINK,
}
