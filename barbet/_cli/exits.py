"""How a command tells of trouble, which a batch reads back from each of its rows."""

BAD_INPUT, LIMIT_HIT, INTERRUPTED = 1, 3, 130
WARNING, ERROR = "barbet: warning: ", "barbet: error: "
