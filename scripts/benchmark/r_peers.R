# gstat's, spdep's and nlme's side of each work: Rscript r_peers.R WORK FOLDER. job.py lays out the files.
arguments <- commandArgs(trailingOnly = TRUE)
in_folder <- function(name) file.path(arguments[2], name)
read_rows <- function(name, columns) {
  numbers <- readBin(in_folder(name), "double", file.size(in_folder(name)) / 8)
  setNames(as.data.frame(matrix(numbers, ncol = length(columns), byrow = TRUE)), columns)
}
points <- read_rows("points.bin", c("x", "y", "z"))
settings <- with(scan(in_folder("settings.txt"), list(name = "", value = 0), quiet = TRUE), as.list(setNames(value, name)))

as_spatial <- function(frame) {
  sp::coordinates(frame) <- ~x + y
  frame
}
distance_weights <- function() {
  nb2listw(dnearneigh(as.matrix(points[1:2]), 0, settings$distance), style = "W", zero.policy = TRUE)
}

# Each of these loads its package, prepares, and returns the function that is timed.
local_moran <- function() {
  library(spdep)
  function() {
    weights <- distance_weights()
    found <- localmoran(points$z, weights, conditional = FALSE, zero.policy = TRUE)[, c(1, 4)]
    found[card(weights$neighbours) == 0, ] <- NaN
    found
  }
}
permutations <- function() {
  library(spdep)
  weights <- distance_weights()
  set.seed(1)
  function() {
    test <- moran.mc(points$z, weights, settings$permutations, zero.policy = TRUE)
    c(test$statistic, head(test$res, -1))
  }
}
semivariances <- function() {
  library(gstat)
  samples <- as_spatial(points)
  function() {
    found <- variogram(z ~ 1, samples, cutoff = settings$cutoff, width = settings$cutoff / settings$lags)
    c(found$np, found$dist, found$gamma)
  }
}
kriging <- function() {
  library(gstat)
  samples <- as_spatial(points)
  cells <- as_spatial(read_rows("cells.bin", c("x", "y")))
  model <- vgm(settings$partial_sill, "Exp", settings$range, settings$nugget)
  nearest <- if (is.null(settings$neighbours)) Inf else settings$neighbours
  function() {
    found <- krige(z ~ 1, samples, cells, model, nmax = nearest, debug.level = 0)
    c(found$var1.pred, found$var1.var)
  }
}
reml <- function() {
  library(nlme)
  function() {
    fit <- gls(z ~ 1, points, corExp(form = ~x + y, nugget = TRUE))
    found <- coef(fit$modelStruct$corStruct, unconstrained = FALSE)
    c(logLik(fit), fit$sigma^2 * c(found[["nugget"]], 1 - found[["nugget"]]), found[["range"]])
  }
}

prepare <- switch(arguments[1], local = local_moran, permutations = permutations, variogram = semivariances,
                  nearest = , auto = , all = kriging, reml = reml)
compute <- suppressMessages(prepare())
seconds <- system.time(answer <- compute())[["elapsed"]]
kibibytes <- as.numeric(gsub("\\D", "", grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)))
writeBin(as.double(c(seconds, kibibytes, answer)), in_folder("outcome.bin"))
