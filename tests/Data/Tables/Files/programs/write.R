# Saves source.csv as R and haven do. Run it in a UTF-8 locale.
offers <- read.csv("source.csv", encoding = "UTF-8", stringsAsFactors = TRUE)
offers$round <- as.POSIXct(as.character(offers$round), tz = "UTC")
offers$accepted <- offers$accepted == 1
write.csv(offers, "r.csv")
write.csv2(offers, "r-csv2.csv")
write.table(offers, "r-table-commas.txt", sep = ",")
write.table(offers, "r-table-tabs.txt", sep = "\t", quote = FALSE)
haven::write_dta(offers, "haven.dta")

# A factor's codes count its levels, which here are the numbers 0, 1 and 2.
offers$product <- factor(offers$product, levels = 0:2)
haven::write_dta(offers, "haven-factors.dta", version = 15)

# With spaces between the fields, a time must be text to be quoted.
offers$round <- format(offers$round)
write.table(offers, "r-table.txt")
