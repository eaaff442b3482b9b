// Lists, arrays and dictionaries as Python and R print them. Nothing is evaluated.
#include <algorithm>
#include <array>
#include <deque>

#include "host/reading/numbers.hpp"
#include "host/reading/pasted.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

struct Token {
  enum Kind : std::uint8_t { end, word, quoted, open, close, comma, colon, equals };
  Kind kind = end;
  std::string text{};
  std::int64_t line = 0;
};

class Tokens {
 public:
  Tokens(std::string start, TextChunks more) : chunk_(std::move(start)), more_(std::move(more)) {}

  const Token& peek(std::size_t ahead = 0) {
    while (ahead_.size() <= ahead) ahead_.push_back(scan());
    return ahead_[ahead];
  }
  Token take() {
    peek();
    Token token = std::move(ahead_.front());
    ahead_.pop_front();
    return token;
  }
  bool skip(Token::Kind kind) { return peek().kind == kind && (take(), true); }

 private:
  /// 0 at the end.
  char current() {
    if (position_ == chunk_.size() && more_) {
      chunk_ = more_();
      position_ = 0;
      if (chunk_.empty()) more_ = nullptr;
    }
    return position_ < chunk_.size() ? chunk_[position_] : '\0';
  }

  void skip_spaces() {
    for (bool in_comment = false; current() != '\0'; ++position_) {
      in_comment = (in_comment || current() == '#') && current() != '\n' && current() != '\r';
      if (!in_comment && static_cast<unsigned char>(current()) > ' ') return;
      line_ += current() == '\n' ? 1 : 0;
    }
  }

  Token scan() {
    constexpr std::string_view kMarks = "[({])},:=";
    constexpr std::array kKinds{Token::open,  Token::open,  Token::open,  Token::close, Token::close,
                                Token::close, Token::comma, Token::colon, Token::equals};
    skip_spaces();
    const char first = current();
    if (first == '\0') return {Token::end, "", line_};
    ++position_;
    if (const std::size_t mark = kMarks.find(first); mark != std::string_view::npos)
      return {kKinds.at(mark), {first}, line_};
    if (first == '<' && current() == '-') {
      ++position_;
      return {Token::equals, "<-", line_};
    }
    // Three backticks fence code in Markdown, and one quotes a name in R.
    const bool is_quoted = first == '"' || first == '\'' || (first == '`' && current() != '`');
    const auto is_inside = [&](char c) {
      return is_quoted ? c != first && c != '\n' && c != '\0'
                       : static_cast<unsigned char>(c) > ' ' && c != '<' && c != '#' &&
                             kMarks.find(c) == std::string_view::npos;
    };
    Token token{is_quoted ? Token::quoted : Token::word, is_quoted ? "" : std::string{first}, line_};
    for (; is_inside(current()) && token.text.size() < kLongestField; ++position_) token.text += current();
    if (is_quoted && current() == first) ++position_;
    return token;
  }

  std::string chunk_;
  TextChunks more_;
  std::size_t position_ = 0;
  std::int64_t line_ = 1;
  std::deque<Token> ahead_;
};

bool is_container(std::string_view function) {
  constexpr std::array<std::string_view, 8> kNames{"c",    "array",   "list",   "tuple",
                                                   "dict", "Counter", "Series", "tensor"};
  return std::ranges::find(kNames, function.substr(function.rfind('.') + 1)) != kNames.end();
}

/// As the other readers spell it: without R's L, and with one spelling of NA.
std::string plain_element(std::string element) {
  if (element.ends_with('L') && is_number(std::string_view(element).substr(0, element.size() - 1))) element.pop_back();
  return element.starts_with("NA_") || element == "np.nan" ? "NA" : element;
}

class LiteralReader final : public FieldSource {
 public:
  LiteralReader(std::string start, TextChunks more) : tokens_(std::move(start), std::move(more)) {}

  /// Passes a prompt, an assignment and the opening bracket. False if no literal starts here.
  bool enter() {
    while (tokens_.peek().text == ">>>" || tokens_.peek().text == ">" || tokens_.peek().text.starts_with("```"))
      tokens_.take();
    if (tokens_.peek().kind == Token::word && tokens_.peek(1).kind == Token::equals) tokens_.take(), tokens_.take();
    const bool is_named = is_container(tokens_.peek().text) && tokens_.peek(1).text == "(";
    bool is_r = false;
    while (!is_r && is_container(tokens_.peek().text) && tokens_.peek(1).text == "(") {
      is_r = tokens_.take().text == "c";
      if (!is_r) tokens_.take(), ++wrappers_;
    }
    is_dictionary_ = tokens_.peek().text == "{";
    if (!tokens_.skip(Token::open)) return false;
    const std::size_t width = element_width(0);
    is_keyed_ = tokens_.peek(width).kind == (is_dictionary_ ? Token::colon : Token::equals);
    if (is_keyed_) add_header(width);
    return is_named || is_keyed_ || starts_with_numbers();
  }

  [[nodiscard]] Opening::Heading heading() const {
    return ready_.empty() ? Opening::Heading::none : Opening::Heading::first_record;
  }

  bool next_field(Field& field) override {
    while (ready_.empty() && !is_finished_) read_element();
    if (ready_.empty()) return false;
    field = std::move(ready_.front());
    ready_.pop_front();
    return true;
  }

 private:
  /// In tokens. NumPy prints its numbers as np.int64(3).
  std::size_t element_width(std::size_t at) {
    return tokens_.peek(at).text.starts_with("np.") && tokens_.peek(at + 1).text == "(" &&
                   !is_container(tokens_.peek(at).text)
               ? 4
               : 1;
  }
  bool starts_list(std::size_t at) {
    return tokens_.peek(at).kind == Token::open ||
           (is_container(tokens_.peek(at).text) && tokens_.peek(at + 1).text == "(");
  }

  /// Unlike R's printed position [1], and a title such as (2024) or [3 sites].
  bool starts_with_numbers() {
    std::size_t at = 0;
    while (at < 3 && starts_list(at)) at += tokens_.peek(at).kind == Token::open ? 1U : 2U;
    const auto is_element = [&](std::size_t i) {
      const std::string element = plain_element(tokens_.peek(i).text);
      return element_width(i) > 1 || is_number(element) || (!element.empty() && is_missing(element));
    };
    if (!is_element(at)) return false;
    at += element_width(at);
    if (tokens_.peek(at).kind == Token::comma) return is_element(at + 1);
    return is_element(at) || (tokens_.peek(at).kind == Token::close && tokens_.peek(at + 1).kind == Token::end);
  }

  void add_header(std::size_t key_width) {
    if (starts_list(key_width + 1)) return;
    const bool is_table = key_width > 1 || looks_numeric(plain_element(tokens_.peek().text));
    ready_.push_back({.text = is_table ? "key" : "name", .ends_record = false});
    ready_.push_back({.text = is_table ? "frequency" : "count"});
  }

  [[noreturn]] void refuse_token() {
    const Token& token = tokens_.peek();
    if (token.kind == Token::end)
      refuse("line {}: the list is never closed, so its end may be lost; paste all of it", token.line);
    refuse(
        "line {}: {} cannot be read as part of one list of counts. Paste one list that holds only numbers, or save "
        "them as CSV.",
        token.line, quoted_text(token.text));
  }

  void add_scalar(std::int64_t line, bool ends_record) {
    const bool is_wrapped = element_width(0) > 1;
    if (is_wrapped) tokens_.take(), tokens_.take();
    if (tokens_.peek().text == "...")
      refuse("line {}: the list was shortened with ... when it was printed; paste all of it, or save it as CSV",
             tokens_.peek().line);
    if (tokens_.peek().kind != Token::word && tokens_.peek().kind != Token::quoted) refuse_token();
    ready_.push_back({.text = plain_element(tokens_.take().text), .line = line, .ends_record = ends_record});
    if (is_wrapped && !tokens_.skip(Token::close)) refuse_token();
  }

  /// Passes the brackets of array(...) and the like, with their dtype.
  void close_wrappers(int count) {
    for (; count > 0; --count) {
      if (tokens_.peek().kind == Token::comma && tokens_.peek(1).text == "dtype") {
        while (tokens_.peek().kind != Token::close && tokens_.peek().kind != Token::end) tokens_.take();
      }
      if (!tokens_.skip(Token::close)) refuse_token();
    }
  }

  void add_inner_list(std::int64_t line) {
    const std::string function = tokens_.peek().kind == Token::word ? tokens_.take().text : "c";
    if (function != "c") tokens_.take();
    if (!tokens_.skip(Token::open)) refuse_token();
    for (; !tokens_.skip(Token::close); tokens_.skip(Token::comma)) add_scalar(line, false);
    close_wrappers(function != "c" ? 1 : 0);
    if (!ready_.empty()) ready_.back().ends_record = true;
  }

  void read_element() {
    const std::int64_t line = tokens_.peek().line;
    if (tokens_.skip(Token::close)) {
      close_wrappers(wrappers_);
      while (tokens_.peek().text == ";" || tokens_.peek().text.starts_with("```")) tokens_.take();
      if (tokens_.peek().kind != Token::end) refuse_token();
      is_finished_ = true;
      return;
    }
    if (is_keyed_) {
      add_scalar(line, false);
      if (!tokens_.skip(is_dictionary_ ? Token::colon : Token::equals)) refuse_token();
    }
    starts_list(0) ? add_inner_list(line) : add_scalar(line, true);
    tokens_.skip(Token::comma);
  }

  Tokens tokens_;
  std::deque<Field> ready_;
  int wrappers_ = 0;
  bool is_dictionary_ = false;
  bool is_keyed_ = false;
  bool is_finished_ = false;
};

}  // namespace

bool starts_literal(std::string_view start) {
  return LiteralReader(std::string(start.substr(0, 1 << 14)), nullptr).enter();
}

Source open_literal(std::string start, TextChunks more) {
  auto reader = std::make_unique<LiteralReader>(std::move(start), std::move(more));
  reader->enter();
  Source source{.opening = {.delimiter = ',', .heading = reader->heading()}};
  source.fields = std::move(reader);
  return source;
}

}  // namespace poissonity::reading
