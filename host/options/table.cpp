#include "host/options/table.hpp"

// A function that finds this member in whichever struct it is given.
#define POISSONITY_FIELD(member)                                                \
  [](AnyOptions any) {                                                          \
    return std::visit(                                                          \
        [](auto* options) -> OptionField {                                      \
          if constexpr (requires { options->member; }) return &options->member; \
          return {};                                                            \
        },                                                                      \
        any);                                                                   \
  }

// The same for an option that also says how a design's file is read.
#define POISSONITY_READING(member)                                                 \
  [](AnyOptions given) {                                                           \
    const OptionField own = POISSONITY_FIELD(member)(given);                       \
    return own.index() > 0 ? own : POISSONITY_FIELD(design.reading.member)(given); \
  }

namespace poissonity {
namespace {

std::vector<Option> reading_options() {
  return {
      {POISSONITY_FIELD(columns),
       {"column", "NAME", "The column of counts, or of a table's values, by name or position; may be repeated", "",
        true}},
      {POISSONITY_FIELD(frequency), {"frequency", "NAME", "The column that says how often each value was seen"}},
      {POISSONITY_FIELD(by_columns),
       {"by", "NAME", "Test each group of this column as a sample of its own; may be repeated", "", true}},
      {POISSONITY_FIELD(wide), {"wide", "", "Each row holds a sample's frequencies, under a header of values"}},
      {POISSONITY_FIELD(rows), {"rows", "", "Each row holds a sample's observations"}},
      {POISSONITY_FIELD(raw), {"raw", "", "Every number in the file, but for labels, is one observation"}},
      {POISSONITY_FIELD(differences), {"differences", "", "The numbers are running totals"}},
      {POISSONITY_FIELD(events), {"events", "NAME", "Each row is one event; count them for each value of this column"}},
      {POISSONITY_FIELD(per),
       {"per", "SPAN", "Count the events in spans, such as 1, 0.5, 30s, 1min, 1h, day, week or month"}},
      {POISSONITY_FIELD(from), {"from", "START", "Where the first span starts (that of the first event)"}},
      {POISSONITY_FIELD(to), {"to", "END", "Where the last span ends (that of the last event)"}},
      {POISSONITY_FIELD(date_order),
       {"date-order", "ORDER", "How to read 04/03/25: dmy, mdy or ymd (detected)", "dmy mdy ymd"}},
      {POISSONITY_FIELD(missing), {"missing", "RULE", "Missing values: skip (the default) or zero", "skip zero"}},
      {POISSONITY_FIELD(sum_row),
       {"sum-row", "RULE", "A last row that is the sum of the others: skip or keep", "skip keep"}},
  };
}

std::vector<Option> unequal_mean_options() {
  return {
      {POISSONITY_FIELD(design.file), {"design", "FILE", "Rows with unequal means, in place of --n"}},
      {POISSONITY_FIELD(design.true_means), {"true-means", "NAME", "The design's column of true means"}},
      {POISSONITY_READING(exposure),
       {"exposure", "NAME", "The column that each mean is in proportion to, such as a population"}},
      {POISSONITY_READING(offset), {"offset", "NAME", "The same, for a column of logarithms"}},
      {POISSONITY_READING(strata),
       {"strata", "NAME", "Give each value of this column a rate of its own; may be repeated", "", true}},
      {POISSONITY_READING(covariates),
       {"covariates", "LIST", "The columns of a Poisson regression; text, or factor(NAME), is a factor", "", true}},
      {POISSONITY_READING(no_intercept), {"no-intercept", "", "Leave the regression's intercept out"}},
      {POISSONITY_READING(known_means),
       {"known-means", "NAME", "The column of means that were not fitted to these counts"}},
  };
}

std::vector<Option> file_options() {
  return {
      {POISSONITY_READING(sheet), {"sheet", "NAME", "The sheet of a workbook (its only one with data)"}},
      {POISSONITY_READING(header), {"header", "LINE", "The line that names the columns, or none (detected)", "none"}},
      {POISSONITY_READING(delimiter),
       {"delimiter", "MARK", "One of , ; | : tab, space and none (detected)", "tab space none"}},
      {POISSONITY_READING(decimal), {"decimal", "MARK", "The decimal mark, . or , (detected)"}},
      {POISSONITY_READING(encoding), {"encoding", "NAME", "The file's encoding, such as windows-1250 (detected)"}},
  };
}

// A checkpoint's identity lists a block's options in this order, so the order of those that it has must not change.
std::vector<Option> simulation_options() {
  return {
      {POISSONITY_FIELD(alternatives),
       {"alternative", "LAW", "A law to draw from; may be repeated. See: poissonity list laws", "", true}},
      {POISSONITY_FIELD(alternative), {"alternative", "LAW", "The law to draw from", "", true}},
      {POISSONITY_FIELD(power), {"power", "P", "The target, such as 0.8"}},
      {POISSONITY_FIELD(max_n), {"max-n", "N", "The largest n to try ({})"}},
      {POISSONITY_FIELD(n),
       {"n", "LIST", "Sample sizes, as in 30,50 or 20:200:20"},
       {{"simulate", "The size of each sample", "N"}}},
      {POISSONITY_FIELD(null),
       {"null", "NULL",
        "poisson (the default), poisson(MEAN), geometric, binomial(M), negative_binomial or zero_inflated_poisson",
        "poisson geometric negative_binomial zero_inflated_poisson"},
       {{"critical", "poisson(MEAN), for tests that take this mean as known", "", "poisson"}}},
      {POISSONITY_FIELD(start),
       {"start", "K", "The smallest value that can be seen, if the counts are truncated ({})"}},
      {POISSONITY_FIELD(zero_truncated), {"zero-truncated", "", "Zeros cannot be seen; short for --start 1"}},
      {POISSONITY_FIELD(classes), {"classes", "LIST", "See every sample through these classes, as in 0,1,2-3,4+"}},
      {POISSONITY_FIELD(trials), {"trials", "M", "Also fit a binomial law with so many trials"}},
      {POISSONITY_FIELD(tests),
       {"tests", "LIST", "Tests and batteries, as in ks,smooth(4),dispersion:upper ({})"},
       {{"verify", "Tests and batteries, as in ks,smooth(4),dispersion:upper (all 55)"}}},
      {POISSONITY_FIELD(method),
       {"method", "NAME", "bootstrap (the default), conditional, asymptotic, warp, fixed or approximate",
        "bootstrap conditional asymptotic warp fixed approximate"},
       {{"test", "bootstrap (the default), conditional (that for exposures and strata) or asymptotic", "",
         "bootstrap conditional asymptotic"}}},
      {POISSONITY_FIELD(alpha),
       {"alpha", "LIST", "Levels ({})"},
       {{"test", "The level of the verdict ({})", "LEVEL"}, {"fit", "The level of the verdict ({})", "LEVEL"}},
       "a verdict takes one level; the p-values serve every level"},
      {POISSONITY_FIELD(samples),
       {"samples", "M", "Samples from each law at each n ({})"},
       {{"simulate", "How many samples ({})"}, {"verify", "Samples from each case ({})"}}},
      {POISSONITY_FIELD(skip), {"skip", "M", "Pass over so many samples first, to take a long run in parts ({})"}},
      {POISSONITY_FIELD(histograms), {"histograms", "", "Give each sample's frequencies instead of its statistics"}},
      {POISSONITY_FIELD(replicates),
       {"replicates", "B", "Replicates: per total (9999), nested (199) or fixed (99999)"},
       {{"test", "Simulated samples behind each p-value ({}), or auto for as many as each sample needs", "", "auto"},
        {"fit", "Simulated samples behind each p-value (9999)"},
        {"critical", "Simulated samples ({})"}}},
      {POISSONITY_FIELD(lambda),
       {"lambda", "L", "The null mean of the method fixed (each alternative's mean)"},
       {{"critical", "Poisson means", "LIST"}, {"test", "A claimed mean; short for --null 'poisson(L)'"}}},
      {POISSONITY_FIELD(sweep), {"sweep", "NAME=LIST", "Values for {NAME} in the alternatives and the tests"}},
      {POISSONITY_FIELD(nested), {"nested", "", "Give each sample replicates of its own; far slower"}},
      {POISSONITY_FIELD(seed), {"seed", "S", "The same seed gives the same samples everywhere ({})"}},
      {POISSONITY_FIELD(exact), {"exact", "", "Sum the likely histograms instead of simulating; for small counts"}},
  };
}

std::vector<Option> style_options() {
  return {
      {POISSONITY_FIELD(table),
       {"table", "LAYOUT", "One table for the whole study: tests-down or tests-across", "tests-down tests-across"}},
      {POISSONITY_FIELD(percent), {"percent", "", "Print powers as percentages"}},
      {POISSONITY_FIELD(digits), {"digits", "N", "Digits after the point (3, or 1 for percentages)"}},
      {POISSONITY_FIELD(caption), {"caption", "TEXT", "That table's caption"}},
      {POISSONITY_FIELD(latex_caption), {"latex-caption", "LATEX", "The same, as LaTeX"}},
      {POISSONITY_FIELD(table_label), {"table-label", "KEY", "Its LaTeX label, as in tab:power"}},
      {POISSONITY_FIELD(labels), {"labels", "NAME=TEXT", "What to call a test or a law; may be repeated", "", true}},
      {POISSONITY_FIELD(latex_labels), {"latex-labels", "NAME=LATEX", "The same, as LaTeX", "", true}},
  };
}

std::vector<Option> execution_options() {
  return {
      {[](AnyOptions given) {
         return std::holds_alternative<FitOptions*>(given) ? OptionField() : POISSONITY_FIELD(execution)(given);
       },
       {"statistics", "FILE.cpp", "Compile and load your own statistics, for --tests to name; may be repeated", "",
        true}},
      {POISSONITY_FIELD(checkpoint), {"checkpoint", "FILE", "Save progress here, and resume from it"}},
      {POISSONITY_FIELD(checkpoint_every), {"checkpoint-every", "SECONDS", "How often to save ({})"}},
      {POISSONITY_FIELD(execution.backend),
       {"backend", "NAME", "auto (a GPU if there is one, unless the job is short), cuda, cpu or reference",
        "auto cuda cpu reference"}},
      {POISSONITY_FIELD(execution.threads), {"threads", "N", "CPU threads (all that the process may use)"}},
      {POISSONITY_FIELD(execution.devices), {"devices", "LIST", "The GPUs to use, by number, or all (0)"}},
  };
}

}  // namespace

const std::vector<Option>& option_table() {
  static const std::vector<Option> table = [] {
    std::vector<Option> all;
    for (const auto part :
         {reading_options, simulation_options, unequal_mean_options, file_options, style_options, execution_options}) {
      for (Option& option : part()) all.push_back(std::move(option));
    }
    return all;
  }();
  return table;
}

}  // namespace poissonity
