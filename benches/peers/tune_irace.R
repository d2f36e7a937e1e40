# Tunes by irace with its default settings, and prints the best parameters as JSON.
#
# Usage: Rscript tune_irace.R TASK.json

task <- jsonlite::read_json(commandArgs(trailingOnly = TRUE)[1], simplifyVector = TRUE)

parameter_line <- function(name, domain) {
  kind <- intersect(c("int", "real", "choice"), names(domain))
  type <- paste0(substr(kind, 1, 1), if (isTRUE(domain$log)) ",log")
  values <- if (kind == "choice") dQuote(domain$choice, FALSE) else domain[[kind]]
  condition <- if (is.null(domain$when)) "" else sprintf('| %s == "%s"', names(domain$when), domain$when)
  sprintf('%s "" %s (%s) %s', name, type, paste(values, collapse = ", "), condition)
}

given <- function(configuration) Filter(Negate(is.na), as.list(configuration[names(task$space)]))

solve <- function(experiment, scenario) {
  params <- given(experiment$configuration)
  objective <- system2(task$target, stdout = TRUE, c(
    "--target", shQuote(experiment$instance), experiment$seed, task$evaluations,
    paste0(names(params), "=", params)
  ))
  list(cost = -as.numeric(objective))
}

default <- tempfile()
write.table(as.data.frame(task$default), default, row.names = FALSE)
parameters <- irace::readParameters(text = mapply(parameter_line, names(task$space), task$space))
scenario <- irace::defaultScenario(list(
  targetRunner = solve, instances = task$files, maxExperiments = task$budget,
  configurationsFile = default, parallel = task$cores, seed = task$seed, logFile = ""
))
elites <- irace::irace(scenario, parameters)
cat("\n", jsonlite::toJSON(list(best = given(elites[1, ])), auto_unbox = TRUE), "\n", sep = "")
