# Printing and plotting. The numbers all come from the engine.

# Okabe and Ito's colours, which colour-blind readers tell apart.
colours_for <- function(count) {
  rep_len(c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"), count)
}

# Once a result has been subset or changed, the engine's report no longer describes it.
is_untouched <- function(x) identical(lapply(x, identity), attr(x, "answer")$columns)

print.poissonity_result <- function(x, ...) {
  if (is_untouched(x)) cat(attr(x, "answer")$report) else NextMethod()
  invisible(x)
}

plot.poissonity_test <- function(x, xlab = "value", ylab = "square root of frequency", ...) {
  answer <- attr(x, "answer")
  has_pit <- length(answer$pit$density) > 0
  if (has_pit) {
    before <- graphics::par(mfrow = 1:2)
    on.exit(graphics::par(before))
  }
  draw_rootogram(answer$extra, xlab, ylab, ...)
  if (has_pit) draw_pit(answer$pit)
  invisible(x)
}

plot.poissonity_fit <- function(x, xlab = "value", ylab = "square root of frequency", ...) {
  answer <- attr(x, "answer")
  bars <- list2DF(answer$extra)
  nulls <- unique(bars$null)
  if (!length(nulls)) fail("no law can be fitted to these counts, so there is nothing to draw")
  before <- graphics::par(mfrow = c((length(nulls) + 1) %/% 2, 2), mar = c(4, 4, 2, 1))
  on.exit(graphics::par(before))
  for (null in nulls) {
    row <- lapply(answer$columns, `[`, match(null, answer$columns$null))
    title <- sprintf("%s: AIC +%.1f, p = %.2g", null, row$aic_excess, row$p_value)
    draw_rootogram(bars[bars$null == null, ], xlab, ylab, main = title, cex.main = 0.9, ...)
  }
  invisible(x)
}

draw_rootogram <- function(bars, xlab, ylab, ...) {
  if (!length(bars$value)) fail("the null has no fit to these counts, so there is nothing to draw")
  has_classes <- nzchar(bars$label[1])
  if (has_classes) bars$value <- seq_along(bars$value)
  top <- sqrt(bars$expected)
  is_outlier <- bars$outlier > 0
  usual <- bars$value[!is_outlier]
  width <- if (length(usual) > 1) diff(utils::tail(usual, 2)) else 1
  labels <- paste0(sprintf("%.0f", bars$value), ifelse(is_outlier, "\noutlier", ""))
  # An outlier's bar stands just beyond the others, under its own value.
  steps <- seq_along(top) - which(!is_outlier)[1] + is_outlier * sign(bars$value - usual[1])
  bars$value <- usual[1] + width * steps
  colours <- colours_for(5)
  frame <- list(range(bars$value) + c(-0.5, 0.5) * width, range(top, top - sqrt(pmax(bars$high, bars$observed))))
  # The legend gets room above the bars.
  frame[[2]][2] <- frame[[2]][2] + 0.14 * diff(frame[[2]])
  has_own_axis <- has_classes || any(is_outlier)
  if (has_classes) labels <- bars$label
  do.call(graphics::plot, c(frame, list(type = "n", xlab = xlab, ylab = ylab, ...), list(xaxt = "n")[has_own_axis]))
  for (part in split(seq_along(top), is_outlier)[has_own_axis]) {
    graphics::axis(1, bars$value[part], labels[part], padj = 0.5 * is_outlier[part])
  }
  boxes <- function(half, low, high, colour) {
    graphics::rect(bars$value - half * width, low, bars$value + half * width, high, col = colour, border = NA)
  }
  boxes(0.5, top - sqrt(bars$high), top - sqrt(bars$low), grDevices::adjustcolor(colours[5], 0.35))
  boxes(0.32, top - sqrt(bars$observed), top, grDevices::adjustcolor(colours[1], 0.75))
  graphics::abline(h = 0)
  graphics::lines(bars$value, top, type = "o", pch = 16, col = colours[2])
  parts <- c("observed", "expected", "95% envelope")
  graphics::legend("top", parts, fill = colours[c(1, 2, 5)], bty = "n", horiz = TRUE, cex = 0.8)
}

coef.poissonity_test <- function(object, ...) {
  table <- attr(object, "answer")$coefficients
  names <- if (is.null(table$sample)) table$name else paste0(table$sample, ": ", table$name)
  structure(as.double(table$estimate), names = names)
}

fitted.poissonity_test <- function(object, ...) {
  means <- attr(object, "answer")$fitted
  replace(means, is.nan(means), NA)
}

draw_pit <- function(bars, ...) {
  edges <- seq(0, 1, length.out = length(bars$density) + 1)
  left <- utils::head(edges, -1)
  width <- edges[2]
  colours <- colours_for(5)
  graphics::plot(0:1, c(0, max(bars$density, bars$high, 1)), type = "n", xlab = "PIT", ylab = "density", ...)
  graphics::rect(left, bars$low, left + width, bars$high, col = grDevices::adjustcolor(colours[5], 0.35), border = NA)
  shade <- grDevices::adjustcolor(colours[1], 0.75)
  graphics::rect(left + 0.18 * width, 0, left + 0.82 * width, bars$density, col = shade, border = NA)
  graphics::abline(h = 1, col = colours[2])
}
