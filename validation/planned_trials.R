# Trials of a design, drawn patient by patient and tested with the survival package. Nothing here is Curecore's.
# Arguments: the test, a file for the trials that it does not test itself, and then name=value for each setting.

suppressMessages(library(survival))
arguments <- commandArgs(TRUE)
test <- arguments[1]
pairs <- do.call(rbind, strsplit(arguments[-(1:2)], "="))
d <- lapply(setNames(pairs[, 2], pairs[, 1]), type.convert, as.is = TRUE)
set.seed(d$seed)

scale <- d$median / log(2)^(1 / d$shape)
arm <- as.integer(seq_len(d$patients) > d$patients - round(d$patients * d$allocation))
free_at_lag <- d$control + (1 - d$control) * pweibull(d$lag, d$shape, scale, lower.tail = FALSE)

draw <- function(n = d$patients) {
  onset <- ifelse(runif(n) < d$control, Inf, rweibull(n, d$shape, scale))
  # The treated who outlast the lag start afresh.
  afresh <- scale * ((d$lag / scale)^d$shape + rexp(n, d$hazard_ratio))^(1 / d$shape)
  afresh[runif(n) < d$treated / free_at_lag] <- Inf
  onset <- ifelse(arm == 1 & onset > d$lag, afresh, onset)
  entry <- d$accrual * switch(d$entry, uniform = runif(n), increasing = rbeta(n, 2, 1), decreasing = rbeta(n, 1, 2))
  seen <- pmin(d$accrual + d$followup - entry, if (d$dropout > 0) rexp(n, -log(1 - d$dropout)) else Inf)
  list(time = pmin(onset, seen), event = as.integer(onset < seen))
}

# For each arm: the restricted mean and its variance, and survival with its log-log limits.
described <- function(trial) sapply(0:1, function(one) {
  own <- arm == one
  km <- survfitKM(factor(arm[own]), Surv(trial$time[own], trial$event[own]), conf.type = "log-log")
  if (max(km$time) < d$horizon) return(rep(NA, 5))
  inside <- which(km$time <= d$horizon)
  to_come <- rev(cumsum(rev(diff(c(km$time[inside], d$horizon)) * km$surv[inside])))
  steps <- (km$n.event / km$n.risk / (km$n.risk - km$n.event))[inside]
  last <- max(inside)
  c(km$time[1] + to_come[1], sum(to_come^2 * steps), km$surv[last], km$lower[last], km$upper[last])
})

rejects <- switch(test,
  "log-rank" = function(trial) survdiff(Surv(trial$time, trial$event) ~ arm)$chisq > qchisq(0.95, 1),
  rmst = function(trial) {
    x <- described(trial)
    diff(x[1, ])^2 / sum(x[2, ]) > qchisq(0.95, 1)
  },
  survival = function(trial) {
    x <- described(trial)
    if (anyNA(x)) return(FALSE)
    high <- which.max(x[3, ])
    diff(x[3, ])^2 > (x[3, high] - x[4, high])^2 + (x[5, 3 - high] - x[3, 3 - high])^2
  }
)

if (is.null(rejects)) {
  file <- file(arguments[2], "wb")
  for (number in seq_len(d$trials)) writeBin(as.double(c(unlist(draw(), use.names = FALSE), arm)), file)
  close(file)
} else {
  spent <- system.time(found <- replicate(d$trials, isTRUE(rejects(draw()))))
  cat(mean(found), sum(spent[c("user.self", "sys.self")]))
}
