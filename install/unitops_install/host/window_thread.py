# Keeps work on widgets off the solver's thread.


def confined(update, is_elsewhere, later):
    """`update`, but from another thread it is handed to `later`: once, however many calls come meanwhile."""
    waiting = []

    def run():
        del waiting[:]
        update()

    def call():
        if not is_elsewhere():
            update()
        elif not waiting:
            waiting.append(True)
            later(run)

    return call
