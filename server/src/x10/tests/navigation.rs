//! Type definitions, implementations and the call hierarchy.

use super::{assert_finds, open};
use crate::model::Calls;

#[test]
fn a_value_leads_to_its_class() {
    for name in ["b$0", "box.get$0()", "box.item$0", "made$0"] {
        let fixture = format!(
            "class «B» {{}} class Box[T] {{ val item:T; def get() = item; }}
            class A {{ def f(b:B, box:Box[B]) {{ val made = new B(); g({name}); }} }}"
        );
        assert_finds(&fixture, |it, offset| Vec::from_iter(it.type_definition(offset)));
    }
}

#[test]
fn implementations_are_found_through_files_aliases_and_bodies() {
    let find = |fixture| assert_finds(fixture, |it, offset| it.implementations(offset).unwrap());
    find(
        "//- I.x10\ninterface I { def run$0(n:Long):void; }
        //- B.x10\nabstract class B implements I {} type Base = B;
        //- C.x10\nclass C extends B { def «run»(n:Long) {} def run(s:String) {} }
        //- D.x10\nclass D { def f() = new C() { def «run»(n:Long) {} }; def run(n:Long) {} }",
    );
    find(
        "//- I.x10\ninterface I$0 {}\n//- J.x10\ntype J = I;\n//- C.x10\nclass «C» implements J {}",
    );
}

#[test]
fn the_call_hierarchy_crosses_files_and_overrides() {
    let (snapshot, offset) = open(
        "//- B.x10\nclass B implements I { def this() {} def run$0() { help(); help(); new B(); } def help() {} }
        //- I.x10\ninterface I { def run():void; }
        //- A.x10\nclass A { def direct(b:B) { b.run(); } def virtual(i:I) { async i.run(); } def run() { run(); } }",
    );
    let shown = |calls: Vec<Calls>| {
        let file = |it: &Calls| it.routine.file.as_ref().map(|it| it.name()).unwrap_or_default();
        Vec::from_iter(
            calls.iter().map(|it| format!("{} {} ×{}", file(it), it.routine.name, it.sites.len())),
        )
    };
    let key = snapshot.procedure_at(offset).unwrap().key;
    assert_eq!(shown(snapshot.incoming_calls(&key)), ["A.x10 direct ×1", "A.x10 virtual ×1"]);
    let callees = snapshot.outgoing_calls(&key);
    assert_eq!(shown(snapshot.incoming_calls(&callees[1].routine.key)), [" run ×1"]);
    assert_eq!(shown(callees), [" help ×2", " new B ×1"]);
}

#[test]
fn the_call_hierarchy_has_the_calls_below_a_half_typed_line() {
    let (snapshot, offset) = open(
        "class A {\n  def help() = this;\n  def run$0() {\n    help().help().help() +\n    ;\n    help();\n  }\n}",
    );
    let calls = snapshot.outgoing_calls(&snapshot.procedure_at(offset).unwrap().key);
    assert_eq!(Vec::from_iter(calls.iter().map(|it| it.sites.len())), [4]);
}
