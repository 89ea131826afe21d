# The benchmark's sweeps with deSolve, the models written in R.
#
# usage: Rscript desolve.R MODEL RTOL POINTS OUT
#
# POINTS has a line of swept values for each run. OUT gets the final values as bare doubles, and standard output the
# seconds that the runs took.

library(deSolve)

chain <- function(rtol, rate, period) {
  r <- 0.275
  capacity <- 1
  threshold <- 0.25
  end <- 500
  links <- 1 * (abs(outer(1:5, 1:5, "-")) == 1)
  keep <- exp(-rate * period)
  pulse <- keep * diag(5) + (1 - keep) * sweep(links, 2, colSums(links), "/")
  derivatives <- function(t, x, parameters) list(r * x * (x / threshold - 1) * (1 - x / capacity))

  pulses <- period * seq_len(floor(end / period))
  inner <- pulses[pulses < end]
  events <- list(func = function(t, x, parameters) drop(pulse %*% x), time = inner)
  solution <- lsoda(c(1, 0, 0, 0, 1), c(0, inner, end), derivatives, NULL,
                    rtol = rtol, atol = rtol * 1e-2, events = events)
  x <- solution[nrow(solution), -1]
  # deSolve reports the state before an event, so a pulse at the end is applied here.
  if (length(inner) < length(pulses)) drop(pulse %*% x) else x
}

predator_prey <- function(rtol, predator_rate, death) {
  r <- 1
  capacity <- 1
  a <- 1
  b <- 2
  conversion <- 0.5
  prey_rate <- 0.02
  end <- 80
  left <- c(8, 1:7)
  right <- c(2:8, 1)
  derivatives <- function(t, state, parameters) {
    x <- state[1:8]
    y <- state[9:16]
    eaten <- a * y * (1 - exp(-b * x))
    list(c(r * x * (1 - x / capacity) - eaten + prey_rate * ((x[left] + x[right]) / 2 - x),
           conversion * eaten - death * y + predator_rate * ((y[left] + y[right]) / 2 - y)))
  }
  start <- c(0.2 + 0.1 * 1:8, 0.3, rep(0, 7))
  lsoda(start, c(0, end), derivatives, NULL, rtol = rtol, atol = rtol * 1e-2)[2, -1]
}

arguments <- commandArgs(trailingOnly = TRUE)
model <- list(chain = chain, predator_prey = predator_prey)[[arguments[1]]]
rtol <- as.numeric(arguments[2])
points <- unname(as.matrix(read.table(arguments[3])))
run <- function(point) do.call(model, as.list(c(rtol, point)))

# R compiles a function during its first two calls.
for (warm_up in 1:2) run(points[1, ])
seconds <- system.time(finals <- apply(points, 1, run))[["elapsed"]]
cat(seconds, "\n")
writeBin(as.vector(finals), arguments[4])
