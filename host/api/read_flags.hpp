// The options of reading by name, for the command and both bindings.
#pragma once

#include "poissonity/read.hpp"

namespace poissonity {

/// Calls visit(name, field) for each. The command's flag has - where the name has _.
template <class Visit>
void for_each_read_option(ReadOptions& options, Visit visit) {
  visit("column", options.columns);
  visit("frequency", options.frequency);
  visit("by", options.by_columns);
  visit("wide", options.wide);
  visit("rows", options.rows);
  visit("raw", options.raw);
  visit("differences", options.differences);
  visit("events", options.events);
  visit("per", options.per);
  visit("from", options.from);
  visit("to", options.to);
  visit("date_order", options.date_order);
  visit("sheet", options.sheet);
  visit("header", options.header);
  visit("missing", options.missing);
  visit("sum_row", options.sum_row);
  visit("delimiter", options.delimiter);
  visit("decimal", options.decimal);
  visit("encoding", options.encoding);
}

}  // namespace poissonity
