// The format is: kMagic; its version and the result's place in AnyResult, in 32 bits each; the result; and the CRC-32
// of all that. A struct is the number of its fields in one byte, and then those. Releases only append fields, so one
// that an earlier release lacked keeps its default.
#include <boost/crc.hpp>
#include <tuple>

#include "host/support/archive.hpp"
#include "host/support/text.hpp"
#include "poissonity/saved.hpp"

namespace poissonity {

struct SavedSample {
  static Sample blank() { return {}; }
  static auto fields(Sample& s) {
    auto& [name, frequencies, size, total, order, classes, rows, rises_with] = s;
    return std::tie(name, frequencies, size, total, order, classes, rows, rises_with);
  }
};

namespace {

constexpr std::string_view kMagic = "poissonity result\n";
constexpr std::uint32_t kSavedVersion = 1;

// A struct that gains a field no longer compiles here, until it is listed.
// NOLINTBEGIN(bugprone-macro-parentheses): a type cannot be in parentheses
#define POISSONITY_SAVED(Type, ...) \
  auto fields_of(Type& saved) {     \
    auto& [__VA_ARGS__] = saved;    \
    return std::tie(__VA_ARGS__);   \
  }
// NOLINTEND(bugprone-macro-parentheses)
POISSONITY_SAVED(RunInfo, version, backend, device, capped_draws, warnings)
POISSONITY_SAVED(Frequency, value, count)
POISSONITY_SAVED(ValueClass, first, last, count)
POISSONITY_SAVED(Order, rises, falls, correlation, first, last)
POISSONITY_SAVED(Covariate, name, values, levels)
POISSONITY_SAVED(CountRows, counts, exposure, offset, known_means, strata, covariates, intercept, names, lines,
                 line_word)
POISSONITY_SAVED(Coefficient, name, estimate, se)
POISSONITY_SAVED(NullFit, null, name, start, mu, mu_se, k, k_se, pi, pi_se, log_likelihood, aic, on_boundary, law, note)
POISSONITY_SAVED(TestRow, test, tail, statistic, p_value, se, replicates, undefined, p_holm, p_bh, null, name,
                 is_conditional, p_without_outliers, error_bound)
POISSONITY_SAVED(RootogramBar, first, last, open_above, observed, expected, low, high, is_outlier)
POISSONITY_SAVED(PitBar, density, low, high)
POISSONITY_SAVED(WorstRow, position, name, count, mean, residual)
POISSONITY_SAVED(MeanFit, model, rows, parameters, positions, coefficients, means, dispersion, worst, zeros,
                 expected_zeros, rootogram, pit, has_envelopes, note)
POISSONITY_SAVED(SampleResult, sample, rows, fit, means)
POISSONITY_SAVED(TestResult, samples, method, alpha, seed, run, grouped, source, doubts, exact, auto_replicates)
POISSONITY_SAVED(FitRow, fit, aic_excess, p_value, se, replicates)
POISSONITY_SAVED(SampleFits, sample, rows)
POISSONITY_SAVED(FitResult, samples, alpha, seed, run, grouped, source, doubts)
POISSONITY_SAVED(Alternative, law, label, latex)
POISSONITY_SAVED(Sweep, parameter, values)
POISSONITY_SAVED(Block, name, alternatives, n, tests, method, alpha, samples, replicates, lambda, seed, sweep, nested,
                 null, start, zero_truncated, classes, design, keep_method, exact)
POISSONITY_SAVED(TableStyle, table, percent, digits, caption, latex_caption, table_label, labels, latex_labels)
POISSONITY_SAVED(Study, title, blocks, style)
POISSONITY_SAVED(PowerRow, alternative, n, test, tail, alpha, power, se, samples, undefined, block, label,
                 dispersion_index, lambda, swept_value, curve, is_size, name, swept_argument, test_curve, error_bound)
POISSONITY_SAVED(PowerResult, study, rows, run)
POISSONITY_SAVED(CriticalRow, lambda, n, test, tail, alpha, lower, upper, lower_se, upper_se, replicates, undefined,
                 name, error_bound)
POISSONITY_SAVED(CriticalResult, rows, seed, run, could_be_exact)
POISSONITY_SAVED(SampleSizeRow, alternative, test, tail, alpha, target, n, power, se, n_low, n_high, max_n, name)
POISSONITY_SAVED(SampleSizeResult, rows, method, max_n, seed, run)
POISSONITY_SAVED(SimulatedSample, number, mean, statistics, frequencies)
POISSONITY_SAVED(SimulateResult, alternative, n, histograms, tests, samples, seed, run, names)
POISSONITY_SAVED(VerifyRow, test, compared, mismatches, worst_error, tolerance, worst_case)
POISSONITY_SAVED(VerifyResult, rows, passed, seed, run)
#undef POISSONITY_SAVED
auto fields_of(Sample& sample) { return SavedSample::fields(sample); }
auto fields_of(RowsDesign& design) { return std::tie(design.file); }

template <class T>
T blank() {
  if constexpr (std::is_same_v<T, SampleResult> || std::is_same_v<T, SampleFits>) {
    return {SavedSample::blank()};
  } else {
    return T();
  }
}

template <class T>
concept Basic = Plain<T> || std::is_same_v<T, std::string> || std::is_same_v<T, std::vector<double>>;
using Labels = std::map<std::string, std::string>;

template <class T>
void save(Writer& out, const T& value) {
  if constexpr (Basic<T>) {
    out(value);
  } else if constexpr (std::is_same_v<T, std::filesystem::path>) {
    out(value.filename().string());
  } else if constexpr (requires { *value; }) {
    out(static_cast<bool>(value));
    if (value) save(out, *value);
  } else if constexpr (requires { value.second; }) {
    out(value.first, value.second);
  } else if constexpr (requires { value.begin(); }) {
    out(static_cast<std::uint64_t>(value.size()));
    for (const auto& element : value) save(out, element);
  } else {
    // One list of fields serves reading and writing.
    std::apply([&](const auto&... fields) { out(std::uint8_t{sizeof...(fields)}), (save(out, fields), ...); },
               fields_of(const_cast<T&>(value)));
  }
}

template <class T>
void load(Reader& in, T& value);

template <class T>
T loaded(Reader& in) {
  T value = blank<T>();
  load(in, value);
  return value;
}

template <class T>
void load(Reader& in, T& value) {
  if constexpr (Basic<T>) {
    in(value);
  } else if constexpr (std::is_same_v<T, std::filesystem::path>) {
    value = loaded<std::string>(in);
  } else if constexpr (requires { value.use_count(); }) {
    if (loaded<bool>(in)) value = std::make_shared<const CountRows>(loaded<CountRows>(in));
  } else if constexpr (requires { *value; }) {
    if (loaded<bool>(in)) value = loaded<typename T::value_type>(in);
  } else if constexpr (std::is_same_v<T, Labels>) {
    for (auto left = loaded<std::uint64_t>(in); left > 0; --left) in(value[loaded<std::string>(in)]);
  } else if constexpr (requires { value.begin(); }) {
    value.clear();
    for (auto left = loaded<std::uint64_t>(in); left > 0; --left) value.push_back(loaded<typename T::value_type>(in));
  } else {
    int left = loaded<std::uint8_t>(in);
    std::apply([&](auto&... fields) { ((left-- > 0 ? load(in, fields) : void()), ...); }, fields_of(value));
    if (left > 0) refuse("the result was saved by a later release of poissonity; open it with that one");
  }
}

std::uint32_t checksum_of(std::string_view bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

template <std::size_t kKind = 0>
AnyResult result_of_kind(Reader& in, std::size_t kind) {
  if constexpr (kKind < std::variant_size_v<AnyResult>) {
    if (kind == kKind) return loaded<std::variant_alternative_t<kKind, AnyResult>>(in);
    return result_of_kind<kKind + 1>(in, kind);
  } else {
    refuse("the result was saved by a later release of poissonity; open it with that one");
  }
}

}  // namespace

std::string to_bytes(const AnyResult& result) {
  Writer out;
  out(kSavedVersion, static_cast<std::uint32_t>(result.index()));
  std::visit([&](const auto& held) { save(out, held); }, result);
  const std::string bytes = std::string(kMagic) + out.take();
  out(checksum_of(bytes));
  return bytes + out.take();
}

AnyResult from_bytes(std::string_view bytes) {
  if (!bytes.starts_with(kMagic) || bytes.size() < kMagic.size() + 3 * sizeof(std::uint32_t))
    refuse("these bytes are no result of poissonity; give what to_bytes() returned");
  const std::string_view summed = bytes.substr(0, bytes.size() - sizeof(std::uint32_t));
  Reader end(bytes.substr(summed.size()));
  if (loaded<std::uint32_t>(end) != checksum_of(summed)) refuse("the saved result is damaged; compute it again");
  Reader in(summed.substr(kMagic.size()));
  const bool is_known = loaded<std::uint32_t>(in) == kSavedVersion;
  return result_of_kind(in, is_known ? loaded<std::uint32_t>(in) : std::variant_npos);
}

}  // namespace poissonity
