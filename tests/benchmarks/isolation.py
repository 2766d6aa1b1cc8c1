"""Running one measurement in a process of its own, for its peak memory and a time limit."""

import multiprocessing
import resource
import sys
import warnings

from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

# Import the plugins once. Build no pass manager here: that starts threads, which a fork loses.
PassManagerStagePluginManager()


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024 ** (
        1 + (sys.platform == "darwin")
    )


def _child(pipe, function, args):
    warnings.simplefilter("ignore")
    pipe.send(function(*args))


def isolated(function, *args, seconds=600):
    """Return ``function(*args)``, or ``"timed out"`` or ``"failed"``."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([f"{__package__}.compilers", f"{__package__}.scaling"])
    ours, theirs = context.Pipe()
    process = context.Process(target=_child, args=(theirs, function, args))
    process.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(seconds) else "timed out"
    except EOFError:
        return "failed"
    finally:
        process.kill()
        process.join()
