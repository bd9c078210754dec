//! Puts a body together: slots, scopes, labels and regions. It knows nothing of X10's syntax.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::x10::ir::*;

/// A jump target whose address may not be known yet.
#[derive(Clone, Copy)]
pub(super) struct Label(usize);

#[derive(Default)]
pub(super) struct Builder {
    pub(super) body: Body,
    /// The innermost is the last.
    open: Vec<OpenFunction>,
    /// The variables in scope by name, the innermost last.
    names: FxHashMap<SmolStr, Vec<VariableId>>,
    pub(super) scope: Option<VariableId>,
    /// Where the next instructions are said to be.
    pub(super) site: Site,
}

#[derive(Default)]
struct OpenFunction {
    id: FunctionId,
    function: Function,
    captured: FxHashMap<VariableId, Slot>,
    labels: Vec<Address>,
    /// The first `temporaries_in_use` are taken until their statement ends.
    temporaries: Vec<Slot>,
    temporaries_in_use: usize,
    region: RegionId,
    depth: u32,
    /// The variables that each open `at` has used.
    used_in_at: Vec<Vec<VariableId>>,
}

impl OpenFunction {
    fn fresh_slot(&mut self) -> Slot {
        self.function.slot_count += 1;
        Slot(self.function.slot_count - 1)
    }
}

impl Builder {
    fn current(&mut self) -> &mut OpenFunction {
        self.open.last_mut().expect("code is in a function")
    }

    pub(super) fn begin_function(&mut self, is_closure: bool) -> FunctionId {
        let id = FunctionId(self.body.functions.len() as u32);
        self.body.functions.push(Function::default());
        let function = Function { is_closure, ..Function::default() };
        self.open.push(OpenFunction { id, function, ..OpenFunction::default() });
        self.begin_region();
        id
    }

    pub(super) fn end_function(&mut self) {
        self.emit(Op::Return(Operand::Null));
        self.end_region();
        let OpenFunction { id, mut function, labels, .. } = self.open.pop().expect("a function");
        for instruction in &mut function.code {
            if let Op::Jump(target)
            | Op::Repeat(target)
            | Op::Branch { target, .. }
            | Op::Leave { target, .. }
            | Op::When { retry: target, .. }
            | Op::Enter(
                Block::Try { handler: target, .. }
                | Block::Finally { handler: target }
                | Block::Finish { join: target, .. },
            ) = &mut instruction.op
            {
                *target = labels[target.index()];
            }
        }
        // A copy, since to shrink in place would free nothing. The next function gets the room.
        function.code = function.code.drain(..).collect();
        self.body.functions[id.index()] = function;
    }

    pub(super) fn emit(&mut self, op: Op) {
        let instruction = Instruction { op, site: self.site, scope: self.scope };
        self.current().function.code.push(instruction);
    }

    /// Emits an instruction that writes a temporary, and gives that.
    pub(super) fn compute(&mut self, op: impl FnOnce(Slot) -> Op) -> Operand {
        let to = self.temporary();
        self.emit(op(to));
        Operand::Slot(to)
    }

    pub(super) fn here(&mut self) -> Address {
        Address(self.current().function.code.len() as u32)
    }

    pub(super) fn label(&mut self) -> Label {
        let labels = &mut self.current().labels;
        labels.push(Address::default());
        Label(labels.len() - 1)
    }

    pub(super) fn place(&mut self, label: Label) {
        let here = self.here();
        self.current().labels[label.0] = here;
    }

    pub(super) fn jump(&mut self, label: Label) {
        self.emit(Op::Jump(label.into()));
    }

    pub(super) fn branch(&mut self, condition: Operand, when: bool, label: Label, role: Role) {
        let region = self.current().region;
        self.emit(Op::Branch { condition, when, target: label.into(), role, region });
    }

    pub(super) fn begin_region(&mut self) -> RegionId {
        let start = self.here();
        let open = self.current();
        let regions = &mut open.function.regions;
        regions.push(Region { start, end: start, depth: open.depth, parent: open.region });
        open.region = RegionId(regions.len() as u32 - 1);
        open.region
    }

    pub(super) fn end_region(&mut self) {
        let end = self.here();
        let open = self.current();
        let region = &mut open.function.regions[open.region.index()];
        region.end = end;
        open.region = region.parent;
    }

    pub(super) fn depth(&mut self) -> u32 {
        self.current().depth
    }

    pub(super) fn enter(&mut self, block: Block) {
        self.emit(Op::Enter(block));
        self.current().depth += 1;
    }

    /// Closes the innermost block, and goes to `then`.
    pub(super) fn leave(&mut self, then: Label) {
        let depth = self.depth() - 1;
        self.emit(Op::Leave { depth, target: then.into() });
        self.current().depth = depth;
    }

    pub(super) fn leave_and_go_on(&mut self) {
        let next = self.label();
        self.leave(next);
        self.place(next);
    }

    /// The code up to [`Self::end_handler`] runs in place of a block that was left.
    pub(super) fn begin_handler(&mut self, label: Label) {
        self.place(label);
        self.current().depth += 1;
    }

    pub(super) fn end_handler(&mut self) {
        self.emit(Op::Proceed);
        self.current().depth -= 1;
    }

    /// Gives what [`Self::leave_place`] needs.
    pub(super) fn enter_place(&mut self, place: Operand) -> (Address, usize) {
        let start = (self.here(), self.body.variables.len());
        self.enter(Block::At { place, copied: Box::default() });
        self.current().used_in_at.push(Vec::new());
        start
    }

    pub(super) fn leave_place(&mut self, (address, earlier_variables): (Address, usize)) {
        let mut used = self.current().used_in_at.pop().unwrap_or_default();
        used.sort_unstable();
        used.dedup();
        used.retain(|&id| id.index() < earlier_variables && !self.body.variable(id).is_mutable);
        let slots = used.into_iter().map(|id| self.slot_of(id)).collect();
        if let Op::Enter(Block::At { copied, .. }) =
            &mut self.current().function.code[address.index()].op
        {
            *copied = slots;
        }
        self.leave_and_go_on();
    }

    pub(super) fn temporary(&mut self) -> Slot {
        let open = self.current();
        if open.temporaries_in_use == open.temporaries.len() {
            let slot = open.fresh_slot();
            open.temporaries.push(slot);
        }
        open.temporaries_in_use += 1;
        open.temporaries[open.temporaries_in_use - 1]
    }

    pub(super) fn temporaries_in_use(&mut self) -> &mut usize {
        &mut self.current().temporaries_in_use
    }

    pub(super) fn add_variable(&mut self, name: SmolStr, ty: Ty, is_mutable: bool) -> VariableId {
        let id = VariableId(self.body.variables.len() as u32);
        let (function, slot) = (self.current().id, self.current().fresh_slot());
        self.names.entry(name.clone()).or_default().push(id);
        let previous = self.scope.replace(id);
        self.body.variables.push(Variable { name, ty, function, slot, previous, is_mutable });
        id
    }

    pub(super) fn add_parameter(&mut self, id: VariableId) {
        self.current().function.parameters.push(id);
    }

    /// Takes the latest variable out of scope, unless it is `outer`.
    pub(super) fn forget_variable(&mut self, outer: Option<VariableId>) -> Option<VariableId> {
        let id = self.scope.filter(|_| self.scope != outer)?;
        let variable = &self.body.variables[id.index()];
        self.names.get_mut(&variable.name).and_then(Vec::pop);
        self.scope = variable.previous;
        Some(id)
    }

    /// Brings a variable back into scope, for code that never runs.
    pub(super) fn revive_variable(&mut self, id: VariableId) {
        let variable = &mut self.body.variables[id.index()];
        self.names.entry(variable.name.clone()).or_default().push(id);
        variable.previous = self.scope.replace(id);
    }

    pub(super) fn find_variable(&self, name: &str) -> Option<VariableId> {
        self.names.get(name)?.last().copied()
    }

    /// Captures it in each function between its own and this one.
    pub(super) fn slot_of(&mut self, id: VariableId) -> Slot {
        let variable = &self.body.variables[id.index()];
        let home = self.open.iter().rposition(|it| it.id == variable.function).unwrap_or_default();
        let mut slot = variable.slot;
        for (nesting, open) in self.open[home..].iter_mut().enumerate() {
            if let Some(used) = open.used_in_at.last_mut() {
                used.push(id);
            }
            slot = match open.captured.get(&id) {
                _ if nesting == 0 => slot,
                Some(&inner) => inner,
                None => {
                    let inner = open.fresh_slot();
                    open.function.captures.push(Capture { variable: id, outer: slot, inner });
                    open.captured.insert(id, inner);
                    inner
                }
            };
        }
        slot
    }
}

impl From<Label> for Address {
    /// [`Builder::end_function`] puts the real address in its place.
    fn from(label: Label) -> Self {
        Self(label.0 as u32)
    }
}
