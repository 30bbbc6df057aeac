"""The main job: from input files to a study's folder. Also keeping a choice in a study that exists."""

from __future__ import annotations

import datetime
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from .. import __version__
from ..base import shapes
from ..base.columns import GEOMETRY, OK, quantile_columns
from ..base.errors import InputError, NoEstimate, listing
from ..base.geofiles import PathLike
from ..base.progress import Progress
from ..base.staging import staged
from ..base.table import Table, result_frame
from ..envelope.empirical import DEFAULT_BOUND_NOTE, BoundChoice
from ..hazard.anchoring import FLAGS, anchored
from ..records.screening import screen
from . import store
from .prepare import prepare
from .provenance import describe_inputs
from .region import Analysis, Region, edited_group_id
from .regional import regional_analysis, tested_groups
from .reporting import write_report
from .results import Study, adopted_frame, choices_frame, quantiles_frame, read_choices
from .rivers import RiverSettings, Terrain, river_floods
from .settings import Choice, Inputs, Settings


def run_study(
    inputs: Inputs, folder: PathLike, settings: Settings | None = None, progress: Progress | None = None
) -> Study:
    """An earlier study hands on its kept choices, and is replaced only once this one is whole."""
    settings, progress, folder = settings or Settings(), progress or Progress(), Path(folder)
    choices = _kept_choices(folder)
    prepared = prepare(inputs, settings, progress.part(0, 0.25))
    network = prepared.network
    gone = [gauge for gauge in choices if gauge not in network.sites.position]
    if gone:
        progress.warn(
            f"The kept choices for gauge {listing(gone)} are stored but not used: "
            "the gauge is no longer in the inputs."
        )
    region, frames = regional_analysis(network, prepared.descriptors, settings, progress.part(0.25, 0.45))
    if settings.bound == BoundChoice() and len(frames["prec"]):
        progress.warn(DEFAULT_BOUND_NOTE)
    analyses = [
        region.analyse(gauge, choices.get(gauge))
        for gauge in progress.part(0.45, 0.62, "Estimating the design floods").each(network.ids)
    ]
    edited = [tested_groups([one.group], one.region) for one in analyses if one.choice.members is not None]
    frames.update(
        groups=pd.concat([frames["groups"], *edited], ignore_index=True) if edited else frames["groups"],
        maxima=network.records.frame,
        choices=choices_frame(choices),
    )
    frames["quantiles"] = quantiles_frame(
        (row for one in analyses for row in one.rows.values()), settings.periods
    )
    frames["screening"] = screen(network.records, progress.part(0.62, 0.65, "Screening the records"))
    tables = {name: Table(frame, name) for name, frame in frames.items()}
    tables.update(gauges=_gauges_layer(region, analyses), catchments=prepared.catchments)
    tables.update(_river_layers(region, tables["gauges"].frame, prepared.terrain, progress.part(0.65, 0.9)))
    about = {
        "version": __version__,
        "created": datetime.datetime.now().isoformat(" "),
        "seed": settings.seed,
        "settings": asdict(settings),
    }
    about.update(
        inputs=describe_inputs(inputs, folder),
        descriptors=prepared.descriptors,
        failure=region.failure,
        warnings=list(progress.warnings),
    )
    study = Study(folder, tables, about)
    study.__dict__["region"] = replace(region, progress=Progress())
    with staged(folder) as work:
        write_report(study, work / store.REPORT_FILE, progress.part(0.9, 0.97, "Writing the report"))
        store.write_study(work / store.STUDY_FILE, tables, about)
        progress.step(1)
    return study


def _kept_choices(folder: Path) -> dict[str, Choice]:
    path = folder / store.STUDY_FILE
    if not path.exists():
        return {}
    store.read_about(path)  # a file that isn't ours, or is newer, must not be overwritten
    return read_choices(store.read_tables(path, ("choices",))["choices"].frame)


def _river_layers(
    region: Region, adopted: pd.DataFrame, terrain: Terrain | None, progress: Progress
) -> dict[str, Table]:
    if terrain and region.settings.river_floods:
        try:
            rivers = river_floods(
                region, adopted, terrain, RiverSettings(periods=region.settings.periods), progress
            )
            return {"rivers": rivers.reaches, "river_validation": Table(rivers.validation)}
        except (NoEstimate, InputError) as reason:
            progress.warn(f"No floods along rivers: {str(reason).rstrip('.')}.")
    empty = result_frame([], ["reach_id", "status", GEOMETRY], text=[GEOMETRY])
    return {
        "rivers": Table(empty, "rivers", region.network.gauges.crs, "MultiLineString"),
        "river_validation": Table(result_frame([], ["method", "status"], text=["method"])),
    }


def _gauges_layer(region: Region, analyses: list[Analysis]) -> Table:
    gauges = region.network.gauges
    adopted = adopted_frame(analyses, region.settings.periods).drop(columns="id")
    frame = gauges.frame.assign(
        n_years=pd.array(region.network.sites.n, dtype="Int64"),
        mean_flood=region.network.sites.mean,
        record_flood=region.network.sites.record,
    )
    frame["membership"] = pd.Series([reason or OK for reason in region.membership], dtype=object)
    frame = pd.concat([frame, adopted], axis=1)
    places = frame[["x", "y"]].where(
        frame[["x", "y"]].notna().all(axis=1), pd.DataFrame(region.network.map_places, columns=["x", "y"])
    )
    frame[GEOMETRY] = pd.Series([shapes.point(x, y) for x, y in places.to_numpy()], dtype=object)
    return Table(frame, "gauges", gauges.crs, "Point")


def keep_choice(study: Study, gauge: str, choice: Choice | None, progress: Progress | None = None) -> Study:
    """Store a choice, or with None remove it, and bring the estimates and the report up to date."""
    progress = progress or Progress()
    if not study.is_current():
        raise InputError(
            f"{study.path} was run again since it was opened. Open it again, and repeat the choice."
        )
    kept = {gauge: choice} if choice and choice != Choice() else {}
    analysis, periods = study.analysis(gauge, choice or Choice()), study.settings.periods
    status = analysis.rows[analysis.adopted]["status"]
    if status != OK and kept and study.design_floods().set_index("id")["status"][gauge] == OK:
        raise InputError(
            f"With this choice gauge {gauge} would have no adopted estimate: {status}. Adopt another method."
        )
    replaced = {
        "quantiles": ("id", gauge, quantiles_frame(analysis.rows.values(), periods)),
        "choices": ("id", gauge, choices_frame(kept)),
        "groups": (
            "group_id",
            edited_group_id(gauge),
            tested_groups([analysis.group] * (analysis.choice.members is not None), analysis.region),
        ),
    }
    changed = {}
    for name, (column, value, frame) in replaced.items():
        others = study.tables[name].frame[study.tables[name].frame[column] != value]
        changed[name] = Table(
            pd.DataFrame(
                {
                    key: pd.concat([others[key], frame[key].astype(others[key].dtype)], ignore_index=True)
                    for key in frame
                }
            ),
            name,
        )
    adopted, gauges = adopted_frame([analysis], periods), study.tables["gauges"]
    changed["gauges"] = replace(gauges, frame=gauges.frame.copy())
    for name, values in adopted.items():
        changed["gauges"].frame.loc[gauges.frame["id"] == gauge, name] = values.iloc[0]
    edits = {"gauges": adopted}
    if study.has_rivers:
        reaches = anchored(study.tables["rivers"].frame, changed["gauges"].frame, periods)
        changed["rivers"] = replace(study.tables["rivers"], frame=reaches)
        edits["rivers"] = reaches[["reach_id", *quantile_columns(periods), *FLAGS, "warning"]]
    updated = study.with_tables(changed)
    with staged(study.folder) as work:
        write_report(updated, work / store.REPORT_FILE, progress)
        store.change_rows(study.path, replaced, edits)
    return updated
