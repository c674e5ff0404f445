// Turns the results into Markdown tables and SVG plots.
#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "results.hpp"

namespace bench {

// Names, with Markdown or SVG text.
using named_texts = std::vector<std::pair<std::string, std::string>>;

named_texts summary_tables(const results& measured);
named_texts detail_tables(const results& measured);
named_texts plots(const results& measured);

// Writes summary.md, tables.md, results.csv and the plots.
void write_report(const results& measured, const std::string& machine,
                  const std::filesystem::path& folder);

// Rewrites what stands between <!-- NAME --> and <!-- end --> in the manual, and its plots.
void update_manual(const results& measured, const std::string& machine,
                   const std::filesystem::path& root);

}  // namespace bench
