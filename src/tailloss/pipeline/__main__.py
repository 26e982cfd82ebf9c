"""A worker: it runs the jobs that arrive on standard input."""

from contextlib import suppress

from tailloss.start_up import tune_process

if __name__ == "__main__":
    tune_process()
    with suppress(KeyboardInterrupt, BrokenPipeError):  # the parent says so, or is gone
        from tailloss.pipeline.runner import serve

        serve()
