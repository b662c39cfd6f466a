# Write the real samples from R's survival package: Rscript sample_data/write_real_samples.R
# Needs the packages survival and haven.

write_plain <- function(table, name) {
  write.csv(table, file.path("sample_data", name), row.names = FALSE, na = "", quote = FALSE)
}

colon <- survival::colon
write_plain(colon[colon$etype == 1, ], "colon.csv")

wilms <- survival::nwtco
readings <- c("Favourable", "Unfavourable")
write_plain(with(wilms, data.frame(
  seqno, edrel, rel,
  histology = ifelse(rel == 1 | in.subcohort, readings[histol], NA),
  local_histology = readings[instit],
  stage,
  stage_group = ifelse(stage > 2, "III-IV", "I-II"),
  age_years = age / 12,
  study,
  in_subcohort = as.integer(in.subcohort),
  histology_truth = readings[histol]
)), "wilms.csv")

write_plain(with(survival::myeloid, data.frame(
  id,
  treatment = trt,
  sex = ifelse(sex == "m", "Male", "Female"),
  days = ifelse(is.na(rltime), futime, rltime),
  outcome = ifelse(!is.na(rltime), "Relapse", ifelse(death == 1, "Death without relapse", "Alive without relapse"))
)), "myeloid.csv")

# The colon trial in the layout of CDISC ADaM, as SAS transport files of version 5.
labelled <- function(values, label) structure(values, label = label)
yes_no <- function(flag) c("N", "Y")[flag + 1]
subject <- function(id) labelled(sprintf("COLON-%04d", id), "Unique Subject Identifier")
study <- function(rows) labelled(rep("COLON", nrow(rows)), "Study Identifier")
write_adam <- function(table, member, label) {
  path <- file.path("sample_data", paste0("colon_", tolower(member), ".xpt"))
  haven::write_xpt(table, path, version = 5, name = member, label = label)
}

patients <- colon[colon$etype == 1, ]
write_adam(with(patients, data.frame(
  STUDYID = study(patients),
  USUBJID = subject(id),
  TRT01P = labelled(as.character(rx), "Planned Treatment"),
  ITTFL = labelled(rep("Y", length(id)), "Intent-To-Treat Population Flag"),
  AGE = labelled(age, "Age in Years"),
  SEX = labelled(c("F", "M")[sex + 1], "Sex"),
  OBSTRUCT = labelled(yes_no(obstruct), "Obstruction"),
  PERFOR = labelled(yes_no(perfor), "Perforation"),
  ADHERE = labelled(yes_no(adhere), "Adherence to Nearby Organs"),
  NODES = labelled(nodes, "Positive Lymph Nodes"),
  NODE4 = labelled(yes_no(node4), "More Than 4 Positive Nodes"),
  DIFFER = labelled(c("Well", "Moderate", "Poor")[differ], "Differentiation"),
  EXTENT = labelled(c("Submucosa", "Muscle", "Serosa", "Contiguous")[extent], "Local Spread"),
  SURG = labelled(c("Short", "Long")[surg + 1], "Time From Surgery to Registration")
)), "ADSL", "Subject-Level Analysis Dataset")

endpoints <- colon[order(colon$id, colon$etype), ]
write_adam(with(endpoints, data.frame(
  STUDYID = study(endpoints),
  USUBJID = subject(id),
  PARAMCD = labelled(c("TTR", "OS")[etype], "Parameter Code"),
  PARAM = labelled(c("Time to Recurrence (days)", "Overall Survival (days)")[etype], "Parameter"),
  AVAL = labelled(time, "Analysis Value"),
  CNSR = labelled(1 - status, "Censor")
)), "ADTTE", "Time-to-Event Analysis Dataset")
