namespace ModelGen.Tests;

/// <summary>The filters that hold one normal distribution, by the names of their classes.</summary>
internal static class GaussianKinds
{
    public static TheoryData<string> All => ["Ekf", "Ukf", "SquareRootEkf", "InformationFilter"];

    public static T Create<T>(string kind, object model) =>
        (T)Activator.CreateInstance(model.GetType().GetNestedType(kind)!, model, null)!;
}
