"""The words that a clinician may not know. The pages' help, the Learn page and the manual share them."""

from curecore.render.blocks import Bullets

GLOSSARY = {
    "Auxiliary variable": "A column that is in neither part of the model, but helps to fill in missing "
    "values.",
    "Background mortality": "The deaths from other causes that anyone of the same age and sex would face. "
    "If an endpoint counts every death and this is ignored, a cured patient who dies passes for uncured.",
    "Baseline": "The shape of the time to event among the uncured. Cox assumes no shape, but counts "
    "everyone past the last event as cured, and cannot allow for other deaths.",
    "Censored": "Free of the event when last seen. Such a patient may be cured, or may yet have the event.",
    "Centre": "A hospital, or any group whose patients are more alike than others. If whole centres were "
    "randomised, intervals must allow for them.",
    "Competing event": "An outcome that rules the event out, such as death without relapse. Counted as "
    "censored, it makes too many seem alive and event-free.",
    "Complete cases": "The patients who have every covariate recorded. An analysis of them alone can be "
    "biased.",
    "Covariate": "Something known of a patient at the start, such as the arm, age or stage.",
    "Cure fraction": "The share of patients who will never have the event: the height of a lasting plateau.",
    "Epsilon": "Of all patients who will ever have the event, the share that you can accept having it "
    "after follow-up has ended. 1% or 2% is usual.",
    "Grouped times": "Events that are only found at scheduled visits, so that many share a time.",
    "Hazard ratio": "How many times as fast the event comes, among those who have not had it yet. Below "
    "1, it comes later.",
    "Horizon": "The time up to which the restricted mean is counted.",
    "Imputation": "Filling each missing value with a likely one, many times over, so that no patient is "
    "dropped and the doubt shows in the intervals. Exact imputation draws from what the cure model "
    "implies; approximate imputation uses a simpler regression.",
    "Incidence": "The part of the model that says who is cured.",
    "Interaction": "An effect that differs between kinds of patient.",
    "Iteration": "One round of refilling the missing values. The more is missing, the more rounds are "
    "needed.",
    "Latency": "The part of the model that says how soon the event comes if the patient is not cured.",
    "Missing at random": "A patient with a gap is like one without, given the other covariates and the "
    "outcome. Imputation assumes this, and no test can show it.",
    "Monte Carlo error": "How much a result would change with another seed.",
    "Odds ratio": "Of not being cured, unless you choose otherwise: below 1, more are cured. Curing 60% "
    "in place of 40% is an odds ratio of 0.44.",
    "Restricted mean": "The average time without the event, up to the horizon: the area under the "
    "survival curve.",
    "Seed": "The number that fixes the random draws. The same data, settings and seed give the same results.",
    "Stratum": "A group of patients with a baseline of its own, so that its hazards need not be "
    "proportional to the others'. It has no hazard ratio.",
    "Tau": "A time, later than the longest follow-up, by which anyone who will ever have the event has "
    "practically had it.",
    "Time ratio": "How many times as long the event takes to come. Above 1, it comes later.",
    "Tipping point": "How far the missing values would have to differ from the imputed ones to change a "
    "conclusion.",
    "Weak prior": "A slight pull of every ratio towards 1. It keeps ratios finite in a small trial or a "
    "rare level.",
}


def glossary() -> Bullets:
    return Bullets(
        [f"{term}. {meaning}" for term, meaning in GLOSSARY.items()], [len(term) + 1 for term in GLOSSARY]
    )
