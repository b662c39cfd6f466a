# The colon trial (see sample_data/README.md), saved by other software than Curecore's readers.
# Run in this folder: Rscript write.R. Written with R 4.2, haven 2.5 and LibreOffice 7.4.
library(haven)
plain <- read.csv("../../../sample_data/colon.csv")[c("id", "rx", "nodes", "obstruct", "differ", "time", "status")]

write.table(plain, "write_table.txt")
write.csv2(transform(plain, time = time / 365.25), "write_csv2.csv")

named <- plain
attr(named$nodes, "label") <- "Positive lymph nodes"
write_xpt(named, "colon.xpt", version = 8)
write_sas(named, "colon.sas7bdat")

arms <- c(Obs = 1, Lev = 2, `Lev+5FU` = 3)
coded <- named
coded$rx <- labelled(unname(arms[plain$rx]), arms)
coded$status <- labelled(plain$status, c(Censored = 0, Recurrence = 1))
stata <- coded
stata$nodes[is.na(stata$nodes)] <- tagged_na("a")
write_dta(stata, "colon.dta")
coded$nodes <- labelled_spss(
  ifelse(is.na(plain$nodes), 99, plain$nodes), c(`Not counted` = 99), na_values = 99, label = "Positive lymph nodes"
)
write_sav(coded, "colon.sav")
saveRDS(read_sav("colon.sav", user_na = TRUE), "from_spss.rds")

colon <- named
colon$rx <- factor(plain$rx, names(arms))
colon$status <- plain$status == 1
colon$entry <- as.Date("1985-01-01") + plain$id
colon$exit <- as.POSIXct(colon$entry + plain$time, tz = "UTC")
colon$both <- cbind(plain$time, plain$status)
saveRDS(colon, "colon.rds")
sites <- data.frame(site = c("Zürich", NA))
note <- "not a table"
save(note, colon, sites, file = "colon.rda", compress = "xz")
saveRDS(note, "no_table.rds")
saveRDS(structure(list(id = 1:1e9), class = "data.frame", row.names = c(NA, -1e9L)), "billion_rows.rds")

write.csv(plain, "colon.csv", row.names = FALSE, na = "")
for (format in c("xlsx", "xls", "ods")) system2("soffice", c("--headless", "--convert-to", format, "colon.csv"), env = "LD_LIBRARY_PATH=")
unlink("colon.csv")

saveRDS(data.frame(a = as.difftime(c(2, 3), units = "weeks"), b = as.difftime(c(36, 240), units = "hours")), "difftime.rds")
