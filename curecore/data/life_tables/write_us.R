# Write us.csv from R's survival package: Rscript curecore/data/life_tables/write_us.R

daily <- survival::survexp.us
rows <- expand.grid(year = dimnames(daily)$year, sex = c("female", "male"), stringsAsFactors = FALSE)
chances <- t(mapply(function(year, sex) -expm1(-365.25 * unclass(daily)[, sex, year]), rows$year, rows$sex))
table <- data.frame(rows[c("sex", "year")], signif(chances, 7), check.names = FALSE)
write.csv(table, "curecore/data/life_tables/us.csv", row.names = FALSE, quote = FALSE)
