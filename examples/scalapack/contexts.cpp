#include "contexts.hpp"

#include "host.hpp"
#include "settings.hpp"

#include <iterator>
#include <list>
#include <map>

namespace catrsm::drop_in {
namespace {

/// All the contexts and connections of this process, found by the MPI communicator of their grid.
///
/// The BLACS reuse context numbers and MPI reuses handles, so an entry must go when its grid does. To learn
/// of that, it sets an attribute on each communicator: MPI calls `on_free` when it frees the communicator.
/// An attribute on MPI_COMM_SELF likewise gives notice at the start of MPI_Finalize.
class Contexts {
 public:
  Contexts() {
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, on_free, &key_, this);
    MPI_Comm_set_attr(MPI_COMM_SELF, key_, nullptr);
  }

  Context& of(MPI_Comm comm, const detail::BlacsPlace& place) {
    if (const auto known = open_.find(comm); known != open_.end()) return known->second;
    MPI_Comm_set_attr(comm, key_, nullptr);
    return open_.try_emplace(comm, comm, place).first->second;
  }

  /// Returns the connection among these ranks of the grid. The first time, this is collective over them.
  const Connection& connection_for(MPI_Comm grid, const std::vector<int>& ranks) {
    for (const Connection& known : connections_) {
      if (known.grid() == grid && known.ranks() == ranks) return known;
    }
    return connections_.emplace_back(grid, ranks);
  }

 private:
  static int on_free(MPI_Comm comm, int /*key*/, void* /*value*/, void* state) {
    Contexts& self = *static_cast<Contexts*>(state);
    const bool mpi_is_ending = comm == MPI_COMM_SELF;
    for (auto next = self.connections_.begin(); next != self.connections_.end();)
      next = mpi_is_ending || next->grid() == comm ? self.connections_.erase(next) : std::next(next);
    self.open_.erase(comm);
    if (mpi_is_ending) {
      while (!self.open_.empty()) MPI_Comm_delete_attr(self.open_.begin()->first, self.key_);
      MPI_Comm_free_keyval(&self.key_);
    }
    return MPI_SUCCESS;
  }

  int key_ = MPI_KEYVAL_INVALID;
  std::map<MPI_Comm, Context> open_;

  /// These are in the order in which they were made, and are freed in that order. Making and freeing are
  /// collective, so all ranks need the same order. The order of the handles differs from rank to rank.
  std::list<Connection> connections_;
};

Contexts& all_contexts() {
  // The object is never destroyed, since a program may end MPI from a destructor of its own.
  alignas(Contexts) static std::byte storage[sizeof(Contexts)];
  static auto* const contexts = new (storage) Contexts;
  return *contexts;
}

}  // namespace

Context::Context(MPI_Comm comm, const detail::BlacsPlace& place)
    : comm_(comm),
      grid_(grid_at(place, /*trusts_arguments=*/true)),
      agreeing_grid_(grid_at(place, /*trusts_arguments=*/false)) {}

Grid<BlacsRanks> Context::grid_at(const detail::BlacsPlace& place, bool trusts_arguments) const {
  const RowMajor ranks{place.rows, place.cols};
  return {
      BlacsRanks{
          {trusts_arguments}, &connection_, ranks.rank(place.my_row, place.my_col), place.rows * place.cols},
      ranks};
}

void Context::connect_grid() {
  if (!has_connected_grid())
    connection_ = &all_contexts().connection_for(comm_, Group(grid_.communicator()).ranks());
}

void Context::connect_line(const std::vector<int>& ranks) {
  if (!has_connected_grid()) connection_ = &all_contexts().connection_for(comm_, ranks);
}

Options Context::options() const { return connection_ ? connection_->options() : options_from_environment(); }

Context& context_of(int context, const detail::BlacsPlace& place) {
  return all_contexts().of(blacs().communicator(context), place);
}

}  // namespace catrsm::drop_in
