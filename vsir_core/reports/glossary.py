"""The explanations that the Methods page and the briefing share."""

GLOSSARY = {
    "R, the reproduction number": (
        "R is how many people one case infects. Above 1 transmission grows, and below 1 it declines.",
        "vsir estimates the infection rate β, the new cases that one active case causes in a day, from the "
        "last w days. R is β times D, the days for which a case is infectious. D is your assumption, not "
        "something the counts reveal: halve it and R halves.",
        "R can be below 1 while active cases still rise, if cases stay on the books for longer than D days. "
        "The pages say so when that happens.",
    ),
    "How sure it is": (
        "Each R has a 95% interval. A region is growing or declining only when its whole interval lies on one "
        "side of 1; otherwise it is uncertain. It is past the turning point after D/2 such days below 1.",
        "The calibrated interval allows for chance and for uneven reporting. The interval published with the "
        "method is much narrower, and in simulation misses the truth on about four days in ten.",
        "Neither allows for a wrong D, for cases that are never found, or for a change in testing.",
    ),
    "The latest day is provisional": (
        "Counts are smoothed over three days. The last day has no next day yet, so its R runs a little low and "
        "will be revised. The calibrated interval allows for this.",
        "Cases are counted when they are reported, so R describes infections of a week or more ago.",
    ),
    "When the data has gaps": (
        "A day without a report is filled in between its neighbours, never taken as zero. Weekly counts are "
        "spread over their week, with wider intervals.",
        "Where recoveries are missing, frozen or reset, active cases are inferred by closing 1/D of them each "
        "day. The removal rate γ is then an assumption, and is marked as one.",
    ),
    "The outlook": (
        "The outlook is the forecast to quote. It combines several simple models of weekly new cases by their "
        "recent record, and takes its range from their past errors. “Likely” is its 80% range.",
        "It cannot foresee a new measure or a new variant. The track record replays past dates with only what "
        "was known then, and compares it with “same as last week”.",
    ),
    "The vSIR scenario": (
        "The scenario extends the fall of β and solves the epidemic forward, for several removal rates γ. Its "
        "curve of β can only fall or stay level, so it says what follows if the decline continues.",
        "Its fan shows chance in the counts alone, and real outcomes fall outside it more often than not.",
    ),
}
CITATIONS = (
    "Sun and colleagues (2020). Tracking reproductivity of COVID-19 epidemic in China with varying coefficient "
    "SIR model. Journal of Data Science, with discussion.",
    "Hong and Li (2020). Estimation of time-varying reproduction numbers underlying epidemiological processes. "
    "PLoS ONE 15(7).",
    "Chen (2020). Tracking and predicting COVID-19 pandemic with varying coefficient epidemiological models. Talk.",
    "Li, Zhang and Wang (2021). Estimate the trend of COVID-19 outbreak in China. Procedia Computer Science 187.",
    "Cori and colleagues (2013), on the renewal method; Nishiura and colleagues (2020), for the serial interval.",
)
