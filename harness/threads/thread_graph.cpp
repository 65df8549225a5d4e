#include "harness/threads/thread_graph.hpp"

#include <algorithm>

#include "harness/threads/post_order.hpp"

namespace snapcheck {

std::vector<int> from_the_ends(const ThreadTables& tables) {
  return post_order(static_cast<int>(tables.nodes.size()), [&](int id) {
    std::vector<int> next;
    for (const Move& move : tables.moves_of(tables.nodes[id])) {
      if (defined(move.to)) next.push_back(move.to);
    }
    for (const Break& link : tables.breaks_of(tables.nodes[id])) next.push_back(link.to);
    return next;
  });
}

std::optional<int> most_steps(const ThreadTables& tables,
                              const std::function<bool(const Node&)>& counts) {
  if (!tables.sparse_moves.empty()) return std::nullopt;
  const auto steps = [&](const Node& node) {
    return node.kind > Node::Kind::choice && counts(node);
  };
  const auto successors = [&](int id) {
    std::vector<int> next;
    if (!steps(tables.nodes[id])) return next;
    for (const Move& move : tables.moves_of(tables.nodes[id])) {
      if (defined(move.to) && !move.ends) next.push_back(move.to);
    }
    for (const Break& link : tables.breaks_of(tables.nodes[id])) {
      if (defined(link.to) && link.to != id) next.push_back(link.to);
    }
    return next;
  };
  std::vector<int> heights(tables.nodes.size(), undefined);
  for (const int id : post_order(static_cast<int>(tables.nodes.size()), successors)) {
    const Node& node = tables.nodes[id];
    int height = steps(node) ? 1 : 0;
    for (const int next : successors(id)) {
      if (!defined(heights[next])) return std::nullopt;
      // A broken link is no step.
      const bool is_move = std::ranges::count(tables.moves_of(node), NodeId(next), &Move::to) != 0;
      height = std::max(height, heights[next] + (is_move ? 1 : 0));
    }
    heights[id] = height;
  }
  return std::ranges::max(heights);
}

const Move* ThreadTables::sparse_move(const Node& node, int key) const {
  const auto known = sparse_moves.find({node.local, key});
  return known == sparse_moves.end() ? nullptr : &known->second;
}

Event event_at(LocalStates& locals, LocalId local, Reply reply) {
  const LocalEdge& edge = locals.edge(local, reply);
  const LocalState& state = locals[local];
  RealCode* real = locals.real_code();
  Step step = real != nullptr ? real->step_of(state.op, state.next, reply)
                              : step_of(state.op, state.next, reply, edge.written);
  // Moves that differ only in the value read are one kind of event.
  step.read = undefined;
  return {step, state.begins(),
          edge.result == nullptr ? std::nullopt : std::optional(*edge.result)};
}

ThreadGraph::ThreadGraph(LocalStates& locals, Monitor& monitor)
    : locals_(locals), monitor_(monitor) {
  for (ThreadId t = 0; t < locals.instance().problem().scenario.threads(); ++t) {
    tables_.starts.push_back(node_of(t, locals.start(t), {}));
  }
}

NodeId ThreadGraph::node_of(ThreadId thread, LocalId local, const Links& links) {
  if (const auto known = ids_.find({local, links}); known != ids_.end()) return known->second;
  const Twins::Family* family = locals_.family_of(local);
  if (family == nullptr) return add_node(thread, local, links);
  for (std::size_t k = 0; k < family->states.size(); ++k)
    add_node(family->threads[k], family->states[k], links);
  return ids_.at({local, links});
}

std::vector<NodeId> ThreadGraph::family_of(NodeId id) {
  std::vector<NodeId> nodes;
  const Twins::Family* family = locals_.family_of(tables_.nodes[id].local);
  for (std::size_t k = 0; family != nullptr && k < family->states.size(); ++k)
    nodes.push_back(node_of(family->threads[k], family->states[k], Links(links_[id])));
  return nodes;
}

NodeId ThreadGraph::add_node(ThreadId thread, LocalId local, const Links& links) {
  const LocalState& state = locals_[local];
  Node node{.thread = static_cast<std::uint8_t>(thread),
            .reg = state.next.reg,
            .within = state.op,
            .local = local};
  if (defined(state.op)) {
    node.op = locals_.instance().problem().scenario.ops[state.op].kind;
    node.kind = returns_value(state.next.access) ? Node::Kind::by_value : Node::Kind::fixed;
  }
  if (defined(state.op) && locals_.real_code() != nullptr) {
    node.kind = Node::Kind::by_value;
    node.is_sparse = true;
    node.reg = 0;
  }
  if (state.out_of_steps()) node.kind = Node::Kind::out_of_steps;
  if (!state.fault.empty()) node.kind = Node::Kind::faulty;
  if (state.chooses()) node.kind = Node::Kind::choice;
  if (node.can_step())
    node.options = state.chooses()        ? static_cast<int>(state.edges.size())
                   : state.next.is_fickle ? 2
                                          : 1;
  node.first_break = static_cast<int>(tables_.breaks.size());
  node.break_count = static_cast<int>(links.size());
  for (const RegisterId reg : links) tables_.breaks.push_back({reg});
  tables_.nodes.push_back(node);
  links_.push_back(links);
  return ids_[{local, links}] = static_cast<int>(links_.size()) - 1;
}

Reply ThreadGraph::reply_at(NodeId from, ValueId value) const {
  const Action& action = locals_[tables_.nodes[from].local].next;
  return reply_to(action, value, std::ranges::binary_search(links_[from], action.reg));
}

Event ThreadGraph::event_of(NodeId from, ValueId value) {
  return event_at(locals_, tables_.nodes[from].local, reply_at(from, value));
}

Move ThreadGraph::sparse_move(const Node& node, int key) {
  if (const Move* known = tables_.sparse_move(node, key)) return *known;
  constexpr int spurious = ThreadTables::spurious_key;
  const Reply reply = locals_.real_code()->reply_in_order(locals_[node.local].next, key % spurious,
                                                          key >= spurious);
  const Event event = event_at(locals_, node.local, reply);
  const NodeId to = node_of(node.thread, locals_.edge(node.local, reply).to, {});
  return tables_.sparse_moves[{node.local, key}] = {
             to, int{locals_.aftermath(node.local, reply).shared}, monitor_.classify(event),
             event.result.has_value()};
}

Move ThreadGraph::move(NodeId from, ValueId value) {
  // A copy, since the nodes may move.
  if (tables_.nodes[from].is_sparse) return sparse_move(Node(tables_.nodes[from]), value);
  if (Node& node = tables_.nodes[from]; value >= node.move_count) {
    // Rows cannot grow in place, so this one moves to the end, with room to spare.
    const auto first = static_cast<int>(tables_.moves.size());
    const int count = std::max(value + 1, 2 * node.move_count);
    tables_.moves.resize(first + count);
    std::copy_n(tables_.moves.begin() + node.first_move, node.move_count,
                tables_.moves.begin() + first);
    node.first_move = first;
    node.move_count = count;
  }
  const int index = tables_.nodes[from].first_move + value;
  if (defined(tables_.moves[index].to)) return tables_.moves[index];

  const Node node = tables_.nodes[from];
  if (node.kind == Node::Kind::choice) {
    const NodeId start = node_of(node.thread, locals_[node.local].edges[value].to, {});
    return tables_.moves[index] = {start};
  }
  const Event event = event_of(from, value);
  const Step& step = event.step;
  Links links = event.result ? Links{} : links_[from];
  if (step.writes() || step.access == Access::load_link) std::erase(links, step.reg);
  if (step.access == Access::load_link && !event.result) {
    links.insert(std::ranges::lower_bound(links, step.reg), step.reg);
  }
  const NodeId to = node_of(node.thread, locals_.edge(node.local, reply_at(from, value)).to, links);
  return tables_.moves[index] = {to, step.written, monitor_.classify(event),
                                 event.result.has_value()};
}

NodeId ThreadGraph::broken(NodeId from, RegisterId reg) {
  Links links = links_[from];
  const auto link = std::ranges::find(links, reg);
  const auto index = tables_.nodes[from].first_break + (link - links.begin());
  links.erase(link);
  const NodeId to = node_of(tables_.nodes[from].thread, tables_.nodes[from].local, links);
  return tables_.breaks[index].to = to;
}

}  // namespace snapcheck
