"""The commands that wrote `fixtures/results-2`, each with its checkpoint and without its page."""

COMMANDS = {
    "assess": "assess scale-free:nodes=40 --overload-factor 3 --realizations 20",
    "flood": "flood sewer:nodes=12 --intensity 300 --realizations 20",
    "traffic": "traffic streets:nodes=16 --realizations 20",
}
