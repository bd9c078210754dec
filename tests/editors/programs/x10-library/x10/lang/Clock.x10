package x10.lang;

/** A stand-in for the library's own. */
public class Clock {
    public static def make():Clock = new Clock();
}
