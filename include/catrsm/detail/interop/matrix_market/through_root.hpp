#pragma once

// Passes a distributed matrix through the root, which parses or prints its text.
//
// Both functions are collective over the grid, and must be called only by its ranks. The matrix travels in
// stripes, so the messages need only a bounded buffer.

#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/interop/collective/file_team.hpp>
#include <catrsm/detail/interop/collective/stripe_transfer.hpp>
#include <catrsm/detail/interop/collective/stripes.hpp>
#include <catrsm/detail/interop/files/output_file.hpp>
#include <catrsm/detail/interop/matrix_market/print.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix.hpp>

#include <Eigen/Core>

#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string_view>

namespace catrsm::detail::mtx {

/// Calls `parse` on the root, and returns its matrix in `layout`. If it fails, every rank throws its error.
template <class T, class G, class L>
Matrix<T, G> read_through_root(const G& grid, const std::function<Eigen::MatrixX<T>()>& parse,
                               const L& layout) {
  const FileTeam team(grid);
  Eigen::MatrixX<T> whole;
  team.root_runs([&] { whole = parse(); });
  const Index rows = team.from_root(whole.rows());
  const Index cols = team.from_root(whole.cols());
  Matrix<T, G> matrix(grid, rows, cols, layout);

  const ReadStripe<T> copy_stripe = [&](const Stripe& stripe, std::span<T> entries) {
    auto next = entries.begin();
    for (Index j = stripe.cols.begin; j < stripe.cols.end; ++j) {
      for (Index i = stripe.rows.begin; i < stripe.rows.end; ++i) *next++ = whole(i, j);
    }
  };
  const Distributed<T> target = Access::entries(matrix.view());
  StripeTransfer(team, Stripes::on_root(target.distribution), target).scatter(copy_stripe);
  return matrix;
}

/// Has the root write a matrix or a triangle to `path`. If that fails, every rank throws its error.
template <class T, class Comm>
void write_through_root(const FileTeam<Comm>& team, const std::filesystem::path& path,
                        const Distributed<T>& source) {
  std::unique_ptr<OutputFile> file;
  team.root_runs([&] { file = std::make_unique<OutputFile>(path); });

  ArrayPrinter<T> printer(source.rows(), source.cols(), [&](std::string_view chunk) { file->write(chunk); });
  const WriteStripe<T> print_stripe = [&](const Stripe& /*stripe*/, std::span<const T> entries) {
    for (const T& entry : entries) printer.print(entry);
  };
  StripeTransfer(team, Stripes::on_root(source.distribution), source).gather(print_stripe);
  team.root_runs([&] {
    printer.finish();
    file->commit();
  });
}

}  // namespace catrsm::detail::mtx
