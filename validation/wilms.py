"""Hidden histology in the Wilms tumour study, against the full data: python -m validation.wilms"""

from dataclasses import replace

import curecore as cc
from curecore.locations import SAMPLE_DATA
from curecore.methods import IMPUTING
from curecore.model.estimates import Estimates

PLAIN = cc.CureModel("edrel", "rel", ["histology", "stage_group", "age_years"], ["histology", "stage_group"])
AIDED = replace(PLAIN, auxiliary=["local_histology"])


def show(name: str, fit: Estimates) -> None:
    intercept, histology = fit.summary().to_dict("records")[:2]
    error = f" (Monte Carlo error {histology['mc_error']:.3f})" if "mc_error" in histology else ""
    drift = ", drift warning" if any(notice.code == "chains-drift" for notice in fit.notices) else ""
    print(f"{name:44}intercept {intercept['estimate']:.3f}, log OR {histology['estimate']:.3f}{error}{drift}")


def main() -> None:
    data = cc.read_table(SAMPLE_DATA / "wilms.csv")
    show("Nothing hidden", cc.fit(data.assign(histology=data["histology_truth"]), PLAIN))
    show("Complete cases", cc.fit(data, PLAIN))
    for method in IMPUTING:
        show(f"{method.capitalize()}, with the local reading", cc.fit_imputed(data, AIDED, method, seed=1))
    # Each run has its own seed, so that their Monte Carlo errors are independent.
    for seed, iterations in enumerate((10, None, 100), 1):
        fit = cc.fit_imputed(data, PLAIN, iterations=iterations, seed=seed)
        show(f"Exact, no auxiliary, {fit.iterations} iterations", fit)


if __name__ == "__main__":
    main()
