# Power curves: a panel for each law, and one colour for each test. The engine lays out the points, as for its SVG.

# Those of the rows that x still has, with its own numbers.
power_points <- function(x) {
  answer <- attr(x, "answer")
  kept <- suppressWarnings(as.integer(rownames(x)))
  is_known <- vapply(c("test", "alternative", "n"), function(key) identical(answer$columns[[key]][kept], x[[key]]), NA)
  if (is.null(answer$extra$panel) || !all(is_known)) {
    title <- paste0(x$alternative, if (length(unique(x$alpha)) > 1) paste(", alpha =", x$alpha))
    curve <- paste0(x$test, if (nrow(unique(x[c("test", "tail")])) > length(unique(x$test))) paste0(":", x$tail))
    points <- data.frame(panel = paste(x$block, title), title, axis = "n", curve, x = x$n, at = seq_len(nrow(x)))
  } else {
    points <- list2DF(answer$extra)
    points$at <- match(points$row + 1, kept)
    points <- points[!is.na(points$at), ]
  }
  cbind(points, power = x$power[points$at], se = x$se[points$at], alpha = x$alpha[points$at])
}

draw_power <- function(points, styles, xlab, ylab, ylim, ...) {
  curves <- split(points, factor(points$curve, unique(points$curve)))
  is_single <- length(unique(points$x)) == 1
  if (is.null(xlab)) xlab <- if (is_single) "tests, in the order of the legend" else points$axis[1]
  frame <- list(
    x = if (is_single) c(0.5, length(curves) + 0.5) else range(points$x), y = ylim, type = "n", xlab = xlab,
    ylab = ylab, main = points$title[1], font.main = 1, cex.main = 1, xaxt = if (is_single) "n" else "s"
  )
  do.call(graphics::plot, c(frame[!names(frame) %in% ...names()], list(...)))
  graphics::abline(h = points$alpha[1], col = "grey50", lty = 3)
  for (i in seq_along(curves)) {
    curve <- curves[[i]][if (is_single) c(1, 1) else order(curves[[i]]$x), ]
    if (is_single) curve$x <- i + c(-0.4, 0.4)
    style <- styles[match(curve$curve[1], styles$name), ]
    band <- c(curve$power - 2 * curve$se, rev(curve$power + 2 * curve$se))
    graphics::polygon(c(curve$x, rev(curve$x)), band, col = grDevices::adjustcolor(style$colour, 0.25), border = NA)
    type <- if (is_single || nrow(curve) > 12) "l" else "o"
    graphics::lines(curve$x, curve$power, type = type, pch = 16, cex = 0.6, col = style$colour, lty = style$dashes)
  }
}

# The coordinates stay where they were drawn, so that the user can add to the plot.
restore_margins <- function(before) {
  drawn <- graphics::par("usr", "plt")
  graphics::par(before)
  lowered <- (graphics::par("plt")[3] - drawn$plt[3]) / diff(drawn$plt[3:4])
  graphics::par(usr = drawn$usr + c(0, 0, lowered * diff(drawn$usr[3:4]), 0))
}

plot.poissonity_power <- function(x, xlab = NULL, ylab = "power", ylim = c(0, 1), ...) {
  points <- power_points(x)
  names <- unique(points$curve)
  styles <- data.frame(name = names, colour = colours_for(length(names)), dashes = (seq_along(names) - 1) %/% 7 + 1)
  panels <- split(points, factor(points$panel, unique(points$panel)))
  across <- if (length(panels) == 4) 2 else min(length(panels), 3)
  down <- min(ceiling(length(panels) / across), 3)
  before <- graphics::par()[c(if (length(panels) > 1) c("mfrow", "oma", "cex"), "mar")]
  on.exit(if (length(panels) > 1) graphics::par(before) else restore_margins(before))
  if (length(panels) > 1) graphics::par(mfrow = c(down, across), mar = c(4, 4, 2, 1))
  legend <- legend_layout(names, if (length(panels) > 1) "din" else "fin")
  side <- if (length(panels) > 1) "oma" else "mar"
  graphics::par(structure(list(graphics::par(side) + c(legend$lines, 0, 0, 0)), names = side))
  for (i in seq_along(panels)) {
    draw_power(panels[[i]], styles, xlab, ylab, ylim, ...)
    if (i %% (across * down) == 0 || i == length(panels)) {
      region <- if (length(panels) > 1) "ndc" else "nfc"
      graphics::legend(
        graphics::grconvertX(0.5, region), graphics::grconvertY(0, region), names, col = styles$colour, lwd = 2,
        lty = styles$dashes, ncol = legend$columns, cex = legend$size, xjust = 0.5, yjust = 0, bty = "n", xpd = NA
      )
    }
  }
  invisible(x)
}

# A legend beneath the panels, which takes at most a third of the height of the device ("din") or figure ("fin").
legend_layout <- function(names, region) {
  inches <- graphics::par(region)
  for (size in seq(1, 0.3, -0.1)) {
    entry <- max(graphics::strwidth(paste0("MMMM", names), "inches", cex = size))
    columns <- max(1, min(length(names), floor(inches[1] / entry)))
    lines <- size * (ceiling(length(names) / columns) + 1)
    if (lines * graphics::par("csi") < inches[2] / 3) break
  }
  list(columns = columns, lines = lines, size = size)
}
