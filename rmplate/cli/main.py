"""The `rmplate` command."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any

import dolfinx
import typer
from mpi4py import MPI
from petsc4py import PETSc

import rmplate as rm
from rmplate.cli import analyses, inspection, process, summary, template, verifying
from rmplate.cli.case import items
from rmplate.cli.case.case import Case, about, read_case, read_top
from rmplate.cli.case.checking import check_probes, warn_of_gaps
from rmplate.cli.case.meshes import build_mesh
from rmplate.cli.process import say
from rmplate.errors import Notice

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CaseFile = Annotated[Path, typer.Argument(metavar="CASE.toml", readable=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Folder = Annotated[Path | None, typer.Option("--output", help="The folder for the files.")]
NoFiles = Annotated[bool, typer.Option("--no-files", help="Write no files.")]
Size = Annotated[float | None, typer.Option(help="The size of the cells, for a drawing.")]
MethodName = Annotated[
    str | None, typer.Option("--method", help=f"One of: {', '.join(items.METHOD_NAMES)}.")
]


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0, with 1 if a check of `verify` fails, or with 2 after a user's mistake."""
    words, options = process.split_options(sys.argv[1:] if arguments is None else arguments)
    with process.one_voice(), process.with_petsc(options):
        typer.main.get_command(app)(words, prog_name="rmplate", obj=options)


def _show_versions(asked: bool) -> None:
    if not asked:
        return
    try:
        version = metadata.version("rmplate")
    except metadata.PackageNotFoundError:
        version = "(not installed)"
    say(f"rmplate {version}")
    say(f"DOLFINx {dolfinx.__version__}")
    say(f"PETSc {'.'.join(map(str, PETSc.Sys.getVersion()))}")
    say(f"MPI {' '.join(MPI.Get_library_version().strip(chr(0)).splitlines()[0].split())}")
    say(f"Python {sys.version.split()[0]}")
    raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_versions, help="Show what is in use.")
    ] = False,
) -> None:
    """Reissner-Mindlin plates. Start with `rmplate init`, then `rmplate solve case.toml`.

    Options with a single dash, like -ksp_rtol 1e-10, go to PETSc.
    """


@app.command()
def init(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[CASE.toml] [MESH]", readable=False)
    ] = None,
    mesh: Annotated[Path | None, typer.Option(help="A mesh or drawing.", readable=False)] = None,
    size: Size = None,
) -> None:
    """Write a commented case that runs.

    It is case.toml unless you name another, and for a rectangle unless you name a mesh.
    """
    cases = [path for path in files or [] if _is_case(path)] or [Path("case.toml")]
    meshes = [path for path in [*(files or []), mesh] if path and not _is_case(path)]
    if len(cases) > 1 or len(meshes) > 1 or (mesh and _is_case(mesh)):
        raise rm.PlateError(
            "Name at most one case and one mesh: rmplate init slab.toml slab.msh",
            code="conflicting-arguments",
        )
    with process.collected_warnings() as warnings:
        template.write_case(cases[0], meshes[0] if meshes else None, size)
    _warn(warnings)
    say(f"Wrote {cases[0]}. Put in your own numbers, then run: rmplate solve {cases[0]}")


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="MESH", readable=False)],
    plot: Annotated[
        Path | None, typer.Option(help="Draw the groups and layers in this picture.")
    ] = None,
    size: Size = None,
    as_json: AsJson = False,
) -> None:
    """List the size, quality and groups of a mesh.

    MESH may also be a case file, or a drawing, whose layers are listed and drawn too.
    """
    with process.diverted_output(as_json), process.collected_warnings() as warnings:
        if not _is_case(file):
            seen = inspection.of_file(file, size)
        elif size is not None:
            raise rm.PlateError(
                f"--size is for a drawing. Set the size in the [mesh] of {file}.",
                code="conflicting-arguments",
            )
        else:
            with about(file):
                seen = inspection.Inspection(build_mesh(file, read_top(file)["mesh"])[0])
        found = seen.facts()
        if plot:
            seen.plot(plot)
    if not as_json:
        say(seen.text(found) + f"\n\nWrote {plot}" * bool(plot))
    if seen.refusal:
        raise seen.refusal
    if as_json:
        process.say_json(found | summary.warnings(warnings))
    _warn(warnings)


def _add_analysis(analyse: Callable[[Case], analyses.Answer], purpose: str) -> None:
    @app.command(analyse.__name__, help=purpose)
    def command(
        context: typer.Context,
        file: CaseFile,
        as_json: AsJson = False,
        method: MethodName = None,
        folder: Folder = None,
        no_files: NoFiles = False,
    ) -> None:
        chosen = None if method is None else items.method("--method", method)
        with (
            process.diverted_output(as_json),
            process.collected_warnings() as warnings,
            _names_explained(warnings),
            about(file),
        ):
            case = _overridden(read_case(file), chosen, folder)
            check_probes(case)
            warn_of_gaps(case)
            answer = analyse(case)
            warnings += process.unused(context.obj)
            if not as_json:
                say(answer.report)
            written = [] if no_files else answer.files.write()
        if as_json:
            process.say_json(
                answer.data | summary.warnings(warnings, case) | {"files": list(map(str, written))}
            )
        elif written:
            names = dict.fromkeys(path.relative_to(case.output.folder).parts[0] for path in written)
            say(f"\nWrote in {case.output.folder}: {', '.join(names)}")
        _warn([message for message in warnings if message not in answer.warnings])


_add_analysis(analyses.solve, "Solve a case: print the report, and write pictures and fields.")
_add_analysis(analyses.vibrate, "Find the natural frequencies of a case, and their modes.")
_add_analysis(analyses.buckle, "Find the buckling factors of a case, and their modes.")


@app.command()
def verify(method: MethodName = None, as_json: AsJson = False) -> None:
    """Compare with exact and published results.

    The exit status is 1 if one is out of tolerance.
    """
    chosen = items.method("--method", method or "crp1")
    with process.diverted_output(as_json):
        outcome = verifying.run_checks(chosen, printed=not as_json)
    if as_json:
        process.say_json(outcome)
    raise typer.Exit(0 if outcome["passed"] else 1)


@contextmanager
def _names_explained(warnings: list[Notice]) -> Iterator[None]:
    """A refusal is shown without the warnings, one of which may say why a name is not found."""
    try:
        yield
    except rm.PlateError as error:
        if error.code == "unknown-name":
            causes = [warning for warning in warnings if warning.code == "unknown-encoding"]
            error.args = (" ".join([str(error), *causes]),)
        raise


def _overridden(case: Case, method: Any, folder: Path | None) -> Case:
    if method is not None:  # the file's formulation and solver go with the file's method
        case = replace(case, shared=case.shared | {"method": method}, solve={})
    return replace(case, output=replace(case.output, folder=folder or case.output.folder))


def _is_case(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        say(f"rmplate: warning: {message}", sys.stderr)
