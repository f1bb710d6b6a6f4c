namespace ModelGen.Fleet;

/// <summary>The one record of the fleet's layout, at key 0. It keeps all feeds and all runs to the same one.</summary>
public interface ILayoutGrain : IGrainWithIntegerKey
{
    /// <summary>Stores the layout if there is none, and returns the one that is stored.</summary>
    Task<Layout> Propose(Layout layout);

    /// <summary>The stored layout, if there is one.</summary>
    Task<Layout?> Stored();
}
