//! Name resolution, as definition and references show it.

use super::{assert_finds, open};

#[track_caller]
fn definition(fixture: &str) {
    assert_finds(fixture, |snapshot, offset| snapshot.definition(offset).into_iter().collect());
}

#[track_caller]
fn references(fixture: &str) {
    assert_finds(fixture, |snapshot, offset| snapshot.references(offset, true).unwrap());
}

#[test]
fn locals_scope_from_their_declaration_to_the_end_of_their_block() {
    references("class A { x:T; def f() { g(x); { val «x» = x; g(«x$0», ()=>«x»); } g(x); } }");
    references("class A { i:T; def f() { for ([«i», j] in i) g(«i$0»); g(i); } }");
    references("class A { def f() { for (var «i»:T = 0; «i» < 9; «i»++) g(«i$0»); } }");
    references("class A { def f(«n»:T){«n» > 0}:Rail[T]{self.size == «n$0»} = «`n`»; }");
    definition("class A { def f(e:T) { try {} catch («e»:E) { g(e$0); } } }");
    definition("class A { def f() { switch (n) { case 1: val «x» = 1; default: g(x$0); } } }");
    definition("class A { def f() { «out»: for (;;) while (a) break out$0; } }");
}

#[test]
fn members_are_found_in_enclosing_and_inherited_classes() {
    definition("class B { val «x» = 1; } class A extends B { class C { def f() = x$0; } }");
    definition("class B { private val x = 1; } class A extends B { def f() = x$0; }");
    definition("class A(«n»:Long) { def f(a:A{n$0 == 1}) {} }");
    definition("class A { property «p»() = 1; def f() = p$0; }");
    definition(
        "interface I { def «m»():void; } class A { val i = new I() { def f() { m$0(); } }; }",
    );
    definition("class B { def «f»() {} } class A extends B { def f() { super.f$0(); } }");
    definition("class B[T] { def f(t:T) {} } class A extends B[A] { def «f»(a:A) { f$0(u); } }");
}

#[test]
fn receivers_have_declared_or_evident_types() {
    let b = "struct B { val «x» = 1; } class Box[T] { def get():T; operator this(i:Long):T; }";
    for receiver in
        ["p", "B()", "new B()", "(u as B)", "l", "make()", "box.get()", "box(0)", "f()", "s"]
    {
        definition(&format!(
            "{b} type S = B{{self.x == 1}};
            class A {{ def make() = new B(); def m(p:B, box:Box[B], f:()=>B, s:S) {{ val l = p; g({receiver}.x$0); }} }}"
        ));
    }
    definition("class B { val x = 1; } class A { def f(u:Unknown) = u.x$0; }");
}

#[test]
fn overloads_are_told_apart_or_not_answered() {
    definition("class A { def f() {} def «f»(a:T) {} def g() { f$0(u); } }");
    definition("class A { def f(a:Long) {} def «f»(a:String) {} def g() { f$0(\"\"); } }");
    definition("class A { def f(a:Long) {} def f(a:String) {} def g() { f$0(u); } }");
    definition("class A { def «f»(body:()=>void) {} def g() { f$0 { } } }");
    definition("class A { def «size»() = 1; def g() { val size = size$0(); } }");
    definition("class A { def g(«f»:()=>void) { f$0(); } }");
}

#[test]
fn type_arguments_settle_an_overload() {
    let class = |members: &str| definition(&format!("import x10.util.*; class A {{ {members} }}"));
    class("def f(r:Rail[Long]) {} def «f»(r:Rail[Double]) {} def g() { f$0([1.0]); }");
    class("def f(r:Rail[Long]) {} def f(r:Rail[Double]) {} def g() { f$0([u]); }");
    class("def f(l:List[Long]) {} def «f»(l:List[A]) {} def g(l:ArrayList[A]) { f$0(l); }");
    class("def f[T](r:Rail[T]) {} def «f»(r:Rail[Long]) {} def g() { f$0([1]); }");
    class("def «f»[T](r:Rail[T]) {} def f(r:Rail[Long]) {} def g() { f$0([1n]); }");
    class(
        "def f[T](a:Rail[T], b:Rail[T]) {} def «f»(a:Any, b:Any) {} def g() { f$0([1], [\"\"]); }",
    );
    class("def f[T](h:(T)=>T) {} def «f»[T](h:(A)=>T) {} def g() { f$0((a:A) => 1); }");
    class("def f[T](h:(T)=>T) {} def «f»[T](h:(A)=>T) {} def g() { f$0((a:A) => a); }");
    class("def f(r:Rail[Long]) {} def «f»[T](r:Rail[T]) {} def g[U](r:Rail[U]) { f$0(r); }");
    class("def f(x:Long) {} def «f»[T](x:T) {} def g() { f$0[Long](1); }");
    class("def f(h:(Int)=>A) {} def «f»(h:(Long)=>A) {} def g() { f$0((n:Long) => this); }");
}

#[test]
fn an_alias_inside_a_class_does_not_hide_it() {
    definition("class «A»(n:Long) { static type A(k:Long) = A{n == k}; def f() = new A$0(1); }");
    definition("class «A» { static type A(k:Long) = A; } class B extends A { a:A$0; }");
}

#[test]
fn types_are_found_by_packages_and_imports() {
    let library = "//- lib/p/B.x10\npackage p; class «B» { static def f() {} }\n//- q/B.x10\npackage q; class B {}";
    for user in [
        "import p.B; import q.*; class A { b:B$0; }",
        "import p.*; class A extends B$0 {}",
        "import p.B$0;",
        "package p; class A { def f() { B$0.f(); } }",
        "class A { def f() { p.B$0.f(); } }",
        "class A { b:Rail[p.B$0]; }",
    ] {
        definition(&format!("{library}\n//- A.x10\n{user}"));
    }
    definition("//- p/B.x10\npackage p; class B {}\n//- A.x10\nclass A { b:B$0; }");
    definition(
        "//- p/B.x10\npackage p; class B { static class «C» {} }\n//- A.x10\nimport p.B.*; class A { c:C$0; }",
    );
    definition("//- Rail.x10\npackage x10.lang; class «Rail» {}\n//- A.x10\nclass A { r:Rail$0; }");
    definition("class T {} class A[«T»] { t:T$0; }");
}

#[test]
fn copies_of_a_class_do_not_confuse_each_other() {
    references(
        "//- one/B.x10\nclass B { def «f$0»() {} }\n//- one/A.x10\nclass A { def g(b:B) { b.«f»(); } }
        //- two/B.x10\nclass B { def f() {} }\n//- two/A.x10\nclass A { def g(b:B) { b.f(); } }",
    );
    definition(
        "//- one/B.x10\nclass B {}\n//- two/B.x10\nclass B {}\n//- A.x10\nclass A { b:B$0; }",
    );
    definition("//- B.x10\nclass B {}\n//- A.x10\nclass A { b:B$0; } class «B» {}");
    definition("//- far/Clock.x10\nclass Clock {}\n//- A.x10\nclass A { c:Clock$0; }");
}

#[test]
fn cycles_get_no_answer_and_long_chains_do() {
    definition("class A extends B { def f() = x$0; } class B extends A {}");
    definition(
        "type S = T; type T = S; class A { val a = b; val b = a; def f(s:S) = s.x.y$0 + a.x; }",
    );
    let chain: String = (0..5000).map(|n| format!("val v{} = v{n};", n + 1)).collect();
    let fixture = format!("class A {{ x:A; def f(v0:A) {{ {chain} g(v5000.x$0); }} }}");
    let check = move || {
        let (snapshot, offset) = open(&fixture);
        assert!(snapshot.definition(offset).is_some());
    };
    let thread = std::thread::Builder::new().stack_size(crate::base::STACK_BYTES);
    thread.spawn(check).unwrap().join().unwrap();
}
