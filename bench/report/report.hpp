// Turns the results into Markdown tables. plots.py draws the plots.
#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "results.hpp"

namespace bench {

// Names, with Markdown text.
using named_texts = std::vector<std::pair<std::string, std::string>>;

named_texts summary_tables(const results& measured);
named_texts detail_tables(const results& measured);

std::string fixed(double number, int decimals);

// Writes summary.md, tables.md and results.csv.
void write_report(const results& measured, const std::string& machine,
                  const std::filesystem::path& folder);

// Rewrites what stands between <!-- NAME --> and <!-- end --> in the manual. The tables that it has
// no place for go to docs/figures/tables.md.
void update_manual(const results& measured, const std::string& machine,
                   const std::filesystem::path& root);

}  // namespace bench
