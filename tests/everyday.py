"""What people do in their first hour. Run as a script, it prints the kernels that this calls, and their signatures."""

import json
import sys
import tempfile
from pathlib import Path

import numba
from support import FIXTURES

import limbseek
from limbseek.cli.first_run.signatures import described
from limbseek.datasets.demo import write_demo


def first_hour(folder):
    import writers  # it calls kernels as it is imported

    clips, example = write_demo(folder)
    walk = limbseek.load(example)
    (clips / "markers.trc").write_text(writers.trc({joint: walk.joint(joint) for joint in walk.joints}))
    (clips / "fast.bvh").write_text(example.read_text().replace("Frame Time: 0.033333", "Frame Time: 0.01"))
    for name, sources in (("one", example), ("all", [clips, FIXTURES / "puppet_01.amc"])):
        library = limbseek.Library.create(folder / name)
        library.add(sources, {"walk_wave_1": "greeting"})
        library.add(walk.renamed("again"))
        stored = next(iter(library.clips))
        for parts in (None, "right_arm", "legs", "arms", "head", "path"):
            for query in (example, stored, walk.slice(1, 1.3)):
                hits = library.search(query, parts, mirror=True, per_clip=2)
        library.search(walk.slice(1, 1.01))
        library.search(example, like=hits[:1], unlike=hits[2:3], within="*")
        library.search({"arms": stored, "legs": example})
        for text in ("jump", "wave while walking, then run", "slowly walk, not turning", stored):
            library.find(text).html()
        library.describe(stored)
        library.embed()
        library.patterns()
        library.phrases()
        library.duplicates()
    library.find("greeting")


def called_kernels():
    found = {}
    for module in [module for name, module in sys.modules.items() if name.startswith("limbseek.")]:
        for name, value in vars(module).items():
            is_kernel = isinstance(value, numba.core.dispatcher.Dispatcher) and value.__module__ == module.__name__
            if is_kernel and (signatures := CALLED.get(value)):
                found[f"{module.__name__}:{name}"] = sorted(map(described, signatures), key=str)
    return found


CALLED = {}

if __name__ == "__main__":
    # This is entered for calls from Python, and not for one kernel's calls of another.
    compile_for = numba.core.dispatcher.Dispatcher._compile_for_args

    def watched(kernel, *arguments):
        CALLED.setdefault(kernel, set()).add(tuple(map(kernel.typeof_pyval, arguments)))
        return compile_for(kernel, *arguments)

    numba.core.dispatcher.Dispatcher._compile_for_args = watched
    with tempfile.TemporaryDirectory() as temporary:
        first_hour(Path(temporary))
    print(json.dumps(called_kernels()))
