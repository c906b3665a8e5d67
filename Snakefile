# From a scan file to Parquet tables and figures. `snakemake --configfile scan.yaml` runs a scan file of your own.
#
#   plan            scan file -> results/{scan}/plans/{plan}.zip       the missing points in blocks, and their files
#   solve           block     -> results/{scan}/shards/{table}-{physics}/{plan}-{block}.parquet
#   derive          shards    -> results/{scan}/shards/{step}-{physics}/...      what follows from a solved point
#   tables_{scan}   shards    -> results/{scan}/{table}.parquet
#   figures_{scan}  tables    -> results/{scan}/figures/{figure}.{png,pdf,csv,curves.csv}
#
# {physics} is a digest of the solver, the model and your functions. {plan} is a digest of the grid, the size of the
# jobs and the shards that earlier plans have left. So a changed scan has a new plan, with only its missing points.
from sebsf.workflow.snakefile import Scans

# This also sets $SEBSF_PYTHON, so that the jobs need no activated environment.
scans = Scans(config, workflow, logger, is_module=bool(globals().get("__name__")))

PLAN = "results/{scan}/plans/{plan}.zip"
JOB_RESOURCES = {
    "runtime": scans.minutes,
    "mem_mb": scans.memory_mb,
    # HTCondor's plugin knows these two by other names. Its jobs are to use the installed Python in your environment.
    "classad_MaxRuntime": lambda wildcards: 60 * scans.minutes(wildcards),
    "htcondor_request_mem_mb": scans.memory_mb,
    "classad_TransferExecutable": 0,
    "getenv": "True",
}

if not scans.is_in_users_workflow:

    report: "workflow/report/workflow.rst"

    onstart:
        scans.lock_results()


rule:
    name:
        scans.name_of_target_rule
    input:
        lambda wildcards: scans.targets(),


rule plan:
    """Expand the grid, leave out the points that are stored, and cut the rest into blocks."""
    input:
        lambda wildcards: scans.request_for_tables(wildcards.scan),
    output:
        PLAN,
    log:
        "results/{scan}/logs/plan-{plan}.log",
    localrule: True
    conda:
        "environment.yml"
    shell:
        '"$SEBSF_PYTHON" -P -m sebsf.workflow.steps plan {input:q} {output:q} 2> {log:q}'


rule solve:
    """Compute the relic density, or another table, for one block of points."""
    input:
        ancient(PLAN),
    output:
        "results/{scan}/shards/{table}-{physics}/{plan}-{block}.parquet",
    log:
        "results/{scan}/logs/{table}-{physics}-{plan}-{block}.log",
    wildcard_constraints:
        plan="[0-9a-f]+",
        block="[0-9]+",
    conda:
        "environment.yml"
    resources:
        **JOB_RESOURCES,
    shell:
        '"$SEBSF_PYTHON" -P -m sebsf.workflow.steps compute {input:q} {output:q} 2> {log:q}'


rule derive:
    """Add what follows from a block of solved points. The plan has those that earlier plans have solved."""
    input:
        plan=ancient(PLAN),
        solved=scans.solved_shards,
    output:
        "results/{scan}/shards/{table}-{physics}/{plan}-{block}-from-{start}-until-{stop}.parquet",
    log:
        "results/{scan}/logs/{table}-{physics}-{plan}-{block}-from-{start}-until-{stop}.log",
    conda:
        "environment.yml"
    resources:
        **JOB_RESOURCES,
    shell:
        '"$SEBSF_PYTHON" -P -m sebsf.workflow.steps compute {input.plan:q} {output:q} 2> {log:q}'


for scan in scans:

    rule:
        """Join the new shards and the earlier ones, in the order of the grid."""
        name:
            f"tables_{scan.name}"
        input:
            request=lambda wildcards, name=scan.name: scans.request_for_tables(name),
            plan_and_shards=lambda wildcards, name=scan.name: scans.plan_and_shards(name),
        output:
            scans.tables(scan),
        log:
            f"results/{scan.name}/logs/tables.log",
        priority: 1
        localrule: True
        conda:
            "environment.yml"
        shell:
            '"$SEBSF_PYTHON" -P -m sebsf.workflow.steps tables {input.request:q} {output:q} 2> {log:q}'

    rule:
        """Draw the figures from the tables alone. They are marked `update`, so that one you have edited is kept."""
        name:
            f"figures_{scan.name}"
        input:
            scans.tables(scan),
            request=lambda wildcards, name=scan.name: scans.request_for_figures(name),
        output:
            [
                report(update(path), f"workflow/report/{figure.kind}.rst", scan.name, labels={"item": figure.name})
                for figure, path in zip(scan.figures, scans.figures(scan, "png"))
            ],
            [update(path) for path in scans.figures(scan, "pdf", "csv", "curves.csv")],
            list=report(
                update(scans.list_of_figures(scan)),
                "workflow/report/provenance.rst",
                scan.name,
                labels={"item": "provenance"},
            ),
        log:
            f"results/{scan.name}/logs/figures.log",
        priority: 1
        localrule: True
        conda:
            "environment.yml"
        params:
            provenance=scans.provenance(scan),
        shell:
            '"$SEBSF_PYTHON" -P -m sebsf.workflow.steps figures {input.request:q} {output.list:q} 2> {log:q}'
