"""The methods' sentences on a competing event, strata and centres."""

from curecore.model.estimates import Estimates
from curecore.report.vocabulary import Vocabulary
from curecore.wording import listed


def shape_methods(fit: Estimates, words: Vocabulary) -> str:
    model, sentences = fit.model, []
    if (rivals := words.claims.competing) is not None and fit.competing is not None:
        sentences.append(
            f"For {rivals.competing} ({fit.cohort.endpoint.competing_events:,} patients), the cured and the "
            f"uncured alike had a Cox model {words.depending_on(model.competing_terms)}"
            f"{', which the imputation also used' if fit.imputed else ''}. Cure means that the event would "
            "never come, and assumes that the two are independent given the covariates. Follow-up was judged "
            "on the event alone."
        )
    if model.strata:
        sentences.append(
            f"Each stratum of {listed(map(words.label, model.strata))} had its own baseline hazard, which "
            "ended at its own last event."
        )
        sentences += [notice.text for notice in fit.notices if notice.code == "strata-pooled"]
    if (centres := fit.cohort.centres) is not None:
        sentences.append(
            f"Intervals and tests of the model and of the arms allowed for the {len(centres):,} centres in "
            f"“{words.label(model.cluster or '')}”, by a sandwich with Kauermann and Carroll's correction "
            f"and {centres.df:,} degrees of freedom. Kaplan-Meier bands and the forecast were widened by "
            "each group's design effect. The imputation, the reading of follow-up and the test of "
            "proportional hazards took patients as independent."
        )
    return " ".join(sentences)
