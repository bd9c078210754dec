public class Caller {
    static def run() {
        val c = Clock.make();
        Callee.work(c);
        c.advance();
    }
}
