public class Callee {
    static def work(c:Clock) {
        c.drop();
    }
}
