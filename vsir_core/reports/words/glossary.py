"""The explanations that the Methods page and the briefing share."""

from vsir_core.diseases import DISEASES

# The paragraphs under each title. The briefing prints only the first few entries, so their order matters.
GLOSSARY = {
    "The verdict": (
        "Every headline and colour describes a region's own trend over its last weeks or months, with known artefacts "
        "of reporting kept out. The trend is a smoothed change, so it can differ from the last two counts beside it.",
        "A region is growing or declining when that trend is clear, and steady when it is close to level. “But "
        "slowing” means that its last days point to a turn. What comes next is the outlook's question.",
        "“As in the paper” judges by R instead: a region is growing or declining when R's whole interval lies on one "
        "side of 1, and past the turning point after D/2 days below.",
    ),
    "R, the reproduction number": (
        "R is how many people one case infects. Above 1 transmission grows, and below 1 it declines.",
        "vsir estimates the infection rate β, the new cases that one infectious case causes in a day. R is β times "
        "D, the days for which a case is infectious. D comes from the disease or from you, not from the counts.",
        "In a young outbreak the infectious are the cases not yet recovered, as in the paper. Later they are the "
        "cases of the last D days, unless recoveries are reported after about D days.",
    ),
    "How sure R is": (
        "Each R has a 95% interval. The calibrated one allows for chance and for uneven reporting. The one published "
        "with the method is much narrower, and in simulation misses the truth on about four days in ten.",
        "Neither allows for cases that are never found, or for a change in testing. They allow for a wrong D only "
        "if you give a range for it.",
    ),
    "R looks back": (
        "Cases are counted when they are reported, so R describes infections of a week or more ago. At a turn, the "
        "verdict changes before R does.",
        "The paper's estimate smooths the counts over three days. The last day has no next day yet, so its R runs "
        "a little low and will be revised. The calibrated interval allows for this.",
    ),
    "When the data has gaps": (
        "A day without a report is filled in between its neighbours, never taken as zero. Weekly counts are "
        "spread over their week, with wider intervals.",
        "Where recoveries are missing, frozen or reset, active cases are inferred by closing 1/D of them each "
        "day. The removal rate γ is then an assumption, and is marked as one.",
    ),
    "The outlook": (
        "The outlook is the forecast to quote. It combines simple models of weekly new cases with earlier "
        "seasons, where there are any, and takes its range from their past errors. “Likely” is its 80% range.",
        "It cannot foresee a new measure or a new variant. The track record replays past dates with only what "
        "was known then, and compares it with “same as last week”.",
    ),
    "The vSIR scenario": (
        "The scenario extends the fall of β and solves the epidemic forward, for several removal rates γ. Its "
        "curve of β can only fall or stay level, so it says what follows if the decline continues.",
        "Its calibrated fan allows for uneven reporting and for the error of that trend. The published one shows "
        "chance alone, and real outcomes fall outside it more often than not.",
    ),
    "Incomplete days": (
        "Counts by onset or sample date sag at the end, because cases are still on their way. Where the data says "
        "when each case became known, a nowcast estimates the rest, and R and the verdict carry its uncertainty. "
        "Otherwise those days are left out. Charts shade them.",
    ),
    "The season": (
        "Last week is low or high for the time of year when it lies outside the usual range, which is meant to hold "
        "nine in ten of the same weeks in up to five earlier years. The chance that the peak has passed comes "
        "from the past weeks that were most like this one.",
    ),
    "eSIR": (
        "eSIR fits an epidemic with a given course of contact, and projects it with credible bands. Use it to "
        "compare courses, such as a lockdown and its lifting. Its weekly cases are too uncertain to quote.",
    ),
}
CITATIONS = (
    "Sun and colleagues (2020). Tracking reproductivity of COVID-19 epidemic in China with varying coefficient "
    "SIR model. Journal of Data Science, with discussion.",
    "Hong and Li (2020). Estimation of time-varying reproduction numbers underlying epidemiological processes. "
    "PLoS ONE 15(7).",
    "Chen (2020). Tracking and predicting COVID-19 pandemic with varying coefficient epidemiological models. Talk.",
    "Li, Zhang and Wang (2021). Estimate the trend of COVID-19 outbreak in China. Procedia Computer Science 187.",
    "Wang and colleagues (2020), on eSIR, in their discussion of Sun and colleagues.",
    "Cori and colleagues (2013), on the renewal method.",
    *(f"{disease.label}'s serial interval: {disease.source}." for disease in DISEASES.values()),
)
