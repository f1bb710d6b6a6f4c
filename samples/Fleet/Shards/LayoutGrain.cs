namespace ModelGen.Fleet;

/// <summary>It is called rarely, so it always reads storage and never trusts its memory.</summary>
public sealed class LayoutGrain([PersistentState("layout")] IPersistentState<Layout> storage) : Grain, ILayoutGrain
{
    public async Task<Layout> Propose(Layout layout)
    {
        layout.Validate();
        if (await Stored() is { } stored)
        {
            return stored;
        }

        storage.State = layout;
        await storage.WriteStateAsync();
        return layout;
    }

    public async Task<Layout?> Stored()
    {
        await storage.ReadStateAsync();
        return storage.RecordExists ? storage.State : null;
    }
}
