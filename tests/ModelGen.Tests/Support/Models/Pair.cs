namespace ModelGen.Tests;

public record struct Pair(double A, double B);
