#include "contexts.hpp"

#include "host.hpp"
#include "settings.hpp"

#include <map>
#include <span>

namespace catrsm::drop_in {
namespace {

/// Context numbers are reused, and so are the handles of communicators. But MPI says when a communicator
/// is freed, by deleting its attributes, and it deletes those of MPI_COMM_SELF first when it ends.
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

 private:
  static int on_free(MPI_Comm comm, int /*key*/, void* /*value*/, void* state) {
    Contexts& self = *static_cast<Contexts*>(state);
    self.open_.erase(comm);
    if (comm == MPI_COMM_SELF) {
      while (!self.open_.empty()) MPI_Comm_delete_attr(self.open_.begin()->first, self.key_);
      MPI_Comm_free_keyval(&self.key_);
    }
    return MPI_SUCCESS;
  }

  int key_ = MPI_KEYVAL_INVALID;
  std::map<MPI_Comm, Context> open_;
};

}  // namespace

Context::Context(MPI_Comm comm, const detail::BlacsPlace& place)
    : comm_(comm), grid_(grid_at(place, true)), agreeing_grid_(grid_at(place, false)) {}

Grid<BlacsRanks> Context::grid_at(const detail::BlacsPlace& place, bool trusts_arguments) const {
  const RowMajor ranks{place.rows, place.cols};
  return {
      BlacsRanks{{trusts_arguments}, &mpi_, ranks.rank(place.my_row, place.my_col), place.rows * place.cols},
      ranks};
}

void Context::connect() {
  if (mpi_) return;
  const Mpi& ranks = mpi_.emplace(comm_);
  if (ranks.rank() == 0) shared_options_ = options_from_environment();
  Butterfly{}.broadcast(ranks, Group(ranks), 0, std::as_writable_bytes(std::span(&shared_options_, 1)));
}

Options Context::options() const { return mpi_ ? shared_options_ : options_from_environment(); }

Context& context_of(int context, const detail::BlacsPlace& place) {
  // Never destroyed, since a program may end MPI from a destructor of its own.
  alignas(Contexts) static std::byte room[sizeof(Contexts)];
  static auto* const contexts = new (room) Contexts;
  return contexts->of(blacs().communicator(context), place);
}

}  // namespace catrsm::drop_in
