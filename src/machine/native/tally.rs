//! How often each instruction ran, from as few counters as the graph needs: one for each function, each
//! branch and each jump that closes a loop. What enters a node also leaves it, which gives the rest.

use super::plan::{FunctionId, Next, NodeId, Plan};
use super::record::Position;

impl Plan {
    /// A node's counter has its number, and counts an edge of its branch, or its jump back. The others follow.
    pub fn counters(&self) -> usize {
        2 * self.nodes.len() + self.functions.len()
    }

    /// A branch back is counted whether it is taken or not, and this counts the times that it was not.
    pub fn counter_of_misses(&self, node: NodeId) -> usize {
        self.nodes.len() + node
    }

    pub fn counter_of_calls(&self, function: FunctionId) -> usize {
        2 * self.nodes.len() + function
    }

    /// Where the node's counted edge leads, and where its other one does.
    fn edges(&self, node: NodeId) -> [Option<NodeId>; 2] {
        match self.nodes[node].next {
            Next::Branch { taken, other, counts_taken: true } => [Some(taken), Some(other)],
            Next::Branch { taken, other, counts_taken: false } => [Some(other), Some(taken)],
            Next::Go(to) if to <= node => [Some(to), None],
            next => [None, next.targets().next()],
        }
    }
}

pub(super) struct Tally {
    /// For each node, less the times that the code gave up on its way there or through it.
    flow: Vec<u64>,
    is_due: bool,
}

impl Tally {
    pub fn new(plan: &Plan) -> Tally {
        Tally { flow: vec![0; plan.nodes.len()], is_due: false }
    }

    /// Notes that a frame was handed back.
    pub fn interrupt(&mut self, plan: &Plan, Position { node, is_in_call }: Position) {
        let missed = match plan.nodes[node].next {
            _ if !is_in_call => node,
            Next::Call { then, .. } => then,
            // The flow has gone on into the inlined frame, which has a record of its own.
            _ => return,
        };
        (self.flow[missed], self.is_due) = (self.flow[missed].wrapping_sub(1), true);
    }

    /// Adds to `executions`, and starts again from zero.
    pub fn settle(&mut self, plan: &Plan, counters: &mut [u64], executions: &mut [u64]) {
        if !std::mem::take(&mut self.is_due) {
            return;
        }
        let add = |sum: &mut u64, times: u64| *sum = sum.wrapping_add(times);
        for (id, function) in plan.functions.iter().enumerate() {
            add(&mut self.flow[function.nodes.start], counters[plan.counter_of_calls(id)]);
        }
        let counted = |node: NodeId| counters[node] - counters[plan.counter_of_misses(node)];
        for node in 0..plan.nodes.len() {
            plan.edges(node)[0].into_iter().for_each(|target| add(&mut self.flow[target], counted(node)));
        }
        for node in 0..plan.nodes.len() {
            let times = std::mem::take(&mut self.flow[node]);
            executions[plan.nodes[node].pc] += times;
            plan.edges(node)[1].into_iter().for_each(|target| add(&mut self.flow[target], times - counted(node)));
        }
        counters.fill(0);
    }
}
